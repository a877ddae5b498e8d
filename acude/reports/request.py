"""What a report is asked for, and what every one of them starts from."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TypeVar
from zoneinfo import ZoneInfo

from sqlalchemy.ext.asyncio import AsyncEngine

from acude.i18n import Language
from acude.people.tables import Department
from acude.reports.document import Document
from acude.reports.periods import Period, Step
from acude.storage.transaction import Transaction

Row = TypeVar("Row")


@dataclass(frozen=True)
class Window:
    """Some rows of a list."""

    start: int = 0
    size: int = 0

    def of(self, rows: Sequence[Row]) -> Sequence[Row]:
        return rows[self.start : self.start + self.size]


@dataclass(frozen=True)
class Request:
    report: str
    period: Period
    # What figures are counted by; if not given, whatever suits the period's length.
    step: Step | None = None
    # Words to look for, in the history.
    text: str = ""
    only_located: bool = False
    # The department's, if not given.
    language: Language | None = None
    # If only these rows of its list will be read, a long report need not make the others.
    window: Window | None = None


@dataclass(frozen=True)
class Scope:
    tx: Transaction
    department: Department
    request: Request
    # Named, dated and empty: a report fills it in with `dataclasses.replace`.
    blank: Document

    @property
    def period(self) -> Period:
        return self.request.period

    @property
    def bounds(self) -> tuple[datetime, datetime]:
        return self.period.bounds(self.department.timezone)

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.department.timezone)

    def another_transaction(self) -> Transaction:
        assert isinstance(self.tx.bind, AsyncEngine)
        return Transaction(self.tx.bind, now=self.tx.now, settings=self.tx.settings)

    def local(self, moment: datetime | None) -> datetime | None:
        return moment and moment.astimezone(self.zone).replace(microsecond=0)
