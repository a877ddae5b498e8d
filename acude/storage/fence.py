"""The fence around everything optional. What fails behind it never stops or undoes a page.

An action puts its optional step in `fence`. A function that adds an optional part to a message
is marked `optional`. Either way the failure is logged, and raises an alarm.
"""

import inspect
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, nullcontext, suppress
from contextvars import ContextVar
from copy import copy
from dataclasses import dataclass
from enum import StrEnum
from functools import wraps
from typing import Any, TypeVar, cast

from sqlalchemy.exc import InvalidRequestError, SQLAlchemyError

from acude.storage.database import is_outage
from acude.storage.timers import FAILING_TIMER, set_timer
from acude.storage.transaction import Transaction

logger = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])


class Feature(StrEnum):
    MAP = "map"
    RADIO = "radio"
    SIRENS = "sirens"
    SHIFTS = "shifts"
    PUBLISHING = "publishing"
    AID = "aid"
    WAKING = "waking"
    # Whatever a message says beyond what and where.
    WORDING = "wording"


@dataclass
class Step:
    failed: bool = False


_failed_parts: ContextVar[set[Feature] | None] = ContextVar("failed_parts", default=None)


@asynccontextmanager
async def fence(
    tx: Transaction, feature: Feature, department_id: int, *, writes: bool = False
) -> AsyncIterator[Step]:
    """If the block fails, go on after it. With `writes`, what it had changed is undone."""
    step = Step()
    # On PostgreSQL even a read that fails spoils the transaction.
    undoes = writes or tx.is_postgres
    memo = tx.memo
    if undoes:
        memo = {key: copy(held) if isinstance(held, list) else held for key, held in memo.items()}
        await tx.flush()
    try:
        async with tx.begin_nested() if undoes else nullcontext():
            yield step
    except Exception as error:
        _log_or_raise(feature, error)
        step.failed = True
        if undoes:
            tx.memo = memo
            # Undoing empties the loaded rows, and the caller still holds them.
            for row in list(tx):
                with suppress(InvalidRequestError):
                    await tx.refresh(row)
        await report_failure(tx, feature, department_id)


def optional(feature: Feature, otherwise: Callable[[], object]) -> Callable[[Function], Function]:
    """Give `otherwise()` if the function fails. It may be async, and must change nothing."""

    def do_without(error: Exception) -> object:
        _log_or_raise(feature, error)
        if (failed := _failed_parts.get()) is not None:
            failed.add(feature)
        return otherwise()

    def decorate(function: Function) -> Function:
        def plain(*arguments: object, **named: object) -> object:
            try:
                return function(*arguments, **named)
            except Exception as error:
                return do_without(error)

        async def awaited(*arguments: object, **named: object) -> object:
            try:
                return await function(*arguments, **named)
            except Exception as error:
                return do_without(error)

        fenced = awaited if inspect.iscoroutinefunction(function) else plain
        return cast("Function", wraps(function)(fenced))

    return decorate


@asynccontextmanager
async def watching_parts(tx: Transaction, department_id: int | None) -> AsyncIterator[None]:
    """Raise the alarm for the `optional` functions that fail in the block."""
    failed: set[Feature] = set()
    token = _failed_parts.set(failed)
    try:
        yield
    finally:
        _failed_parts.reset(token)
    for feature in failed:
        if department_id:
            await report_failure(tx, feature, department_id)


def _log_or_raise(feature: Feature, error: Exception) -> None:
    """A database that is down is no fault of the feature's: the whole work is tried again."""
    if isinstance(error, SQLAlchemyError) and is_outage(error):
        raise error
    logger.error("Going on without the %s, which failed", feature, exc_info=error)


async def report_failure(tx: Transaction, feature: Feature, department_id: int) -> None:
    if tx.writes:
        await set_timer(
            tx,
            FAILING_TIMER,
            department_id=department_id,
            due_at=tx.now,
            payload={"feature": feature},
            key=f"{FAILING_TIMER}:{feature}:{tx.now:%Y-%m-%dT%H:%M}",
        )
