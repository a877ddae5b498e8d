"""Hashing passwords away from the event loop, and slowing whoever guesses at them."""

import asyncio
import math
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING

from acude.errors import InvalidError, RefusalError
from acude.i18n import _

if TYPE_CHECKING:
    from pwdlib import PasswordHash

SHORTEST, LONGEST = 10, 200
WINDOW = timedelta(minutes=15)
# Failures allowed in a window. The first is low and names the address too, so that a stranger
# who guesses at an operator's password does not lock the operator out.
PER_NAME_AND_ADDRESS, PER_ADDRESS, PER_NAME = 5, 30, 50

# One at a time: a flood of sign-ins takes one core and 19 MB at most, and paging has the rest.
_thread = ThreadPoolExecutor(1, "passwords")


class TooManyAttemptsError(RefusalError):
    """Answered with 429."""

    status = 429


@cache
def _hasher() -> "PasswordHash":
    from pwdlib import PasswordHash
    from pwdlib.hashers.argon2 import Argon2Hasher

    return PasswordHash([Argon2Hasher(time_cost=2, memory_cost=19_456, parallelism=1)])


def _encoded(password: str) -> bytes:
    # Keyboards differ in how they compose an ñ.
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


async def hash_password(password: str, repeated: str) -> str:
    if not SHORTEST <= len(password) <= LONGEST or len(set(password)) < 5:
        raise InvalidError(
            _(
                "A password needs {shortest} to {longest} varied characters. A few words will do.",
                shortest=SHORTEST,
                longest=LONGEST,
            )
        )
    if password != repeated:
        raise InvalidError(_("The two passwords differ."))
    return await asyncio.wrap_future(_thread.submit(lambda: _hasher().hash(_encoded(password))))


async def is_right(password: str, password_hash: str | None) -> bool:
    def check() -> bool:
        if password_hash:
            return _hasher().verify(_encoded(password), password_hash)
        # As slow as a real check, so that the time does not tell which names exist.
        _hasher().hash(_encoded(password))
        return False

    return await asyncio.wrap_future(_thread.submit(check))


class Throttle:
    """In memory, so that a guesser never takes the database's write lock."""

    def __init__(self) -> None:
        self._failures: dict[tuple[str, str], list[datetime]] = {}

    def attempt(self, name: str, address: str, now: datetime) -> None:
        """Counted as a failure from the start, so that attempts made at once all count."""
        self._failures = {
            key: recent
            for key, times in self._failures.items()
            if (recent := [time for time in times if now - time < WINDOW])
        }
        limits = _limits(name, address)
        for key, limit in limits.items():
            if len(times := self._failures.get(key, [])) >= limit:
                raise TooManyAttemptsError(
                    _(
                        "Too many attempts. Wait {minutes} min, or send /panel to the bot for "
                        "a link.",
                        minutes=math.ceil((times[0] + WINDOW - now).total_seconds() / 60),
                    )
                )
        for key in limits:
            self._failures.setdefault(key, []).append(now)

    def succeeded(self, name: str, address: str) -> None:
        for key in _limits(name, address):
            self._failures[key] = self._failures.get(key, [])[:-1]
        del self._failures[name, address]


def _limits(name: str, address: str) -> dict[tuple[str, str], int]:
    return {
        (name, address): PER_NAME_AND_ADDRESS,
        ("*", address): PER_ADDRESS,
        (name, "*"): PER_NAME,
    }
