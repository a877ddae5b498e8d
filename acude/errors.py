"""Refusals: errors whose text is written for the person who caused them."""


class RefusalError(Exception):
    """Something cannot be done. The message names the cause and what to do next."""


class InvalidError(RefusalError):
    """The input is wrong, or past a limit."""


class NotAllowedError(RefusalError):
    """The actor lacks a permission."""


class NotFoundError(RefusalError):
    """No such thing in the actor's department."""


class ConflictError(RefusalError):
    """The request is sound, but the current state rules it out."""
