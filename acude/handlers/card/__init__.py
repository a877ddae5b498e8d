"""An incident's card: one message, edited in place, that shows one screen at a time."""
