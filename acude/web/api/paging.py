"""Long lists, a page at a time. The `Link` header gives the next page while there may be one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Query, Request, Response
from sqlalchemy import ColumnElement, select

from acude.people.actors import Actor
from acude.storage.transaction import OwnedRow, Transaction

Limit = Annotated[int, Query(ge=1, le=500)]


def link_next(request: Request, response: Response, **position: int) -> None:
    url = request.url.include_query_params(**position)
    response.headers["Link"] = f'<{url.path}?{url.query}>; rel="next"'


@dataclass(frozen=True)
class Page:
    request: Request
    response: Response
    limit: Limit = 100
    after: Annotated[int, Query(ge=0, lt=2**63, description="The last id of a page")] = 0

    async def of(
        self, tx: Transaction, actor: Actor, table: type[OwnedRow], *wanted: ColumnElement[bool]
    ) -> Sequence[OwnedRow]:
        """By id, so that a row added meanwhile moves no other to another page."""
        rows = await tx.all(
            select(table)
            .where(table.department_id == actor.department.id, table.id > self.after, *wanted)
            .order_by(table.id)
            .limit(self.limit + 1)
        )
        if rows[self.limit :]:
            link_next(self.request, self.response, after=rows[self.limit - 1].id)
        return rows[: self.limit]


Paged = Annotated[Page, Depends()]
