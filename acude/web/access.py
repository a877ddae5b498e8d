"""Who is calling the API, and the transaction that the call runs in."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from acude.i18n import speaking
from acude.people.actors import Actor
from acude.people.tables import ApiToken
from acude.people.tokens import find_token, token_actor
from acude.storage.database import Database
from acude.storage.transaction import Transaction


async def database_of(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


UsesDatabase = Annotated[Database, Depends(database_of)]
Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def no_token(made_by: str) -> HTTPException:
    return HTTPException(
        401,
        f"Send Authorization: Bearer TOKEN, with a token from `{made_by}`.",
        headers={"WWW-Authenticate": "Bearer"},
    )


@dataclass(frozen=True)
class ApiCaller:
    database: Database
    token: ApiToken

    @asynccontextmanager
    async def acting(self, *, writes: bool = True) -> AsyncIterator[tuple[Transaction, Actor]]:
        """A route leaves this block before it answers, so that an answer means stored."""
        database = self.database
        async with database.write(self.token.department_id) if writes else database.read() as tx:
            actor = await token_actor(tx, self.token)
            with speaking(actor.department.options.language):
                yield tx, actor


async def _authenticate(
    request: Request,
    database: UsesDatabase,
    credentials: Bearer,
) -> ApiCaller:
    async with database.read() as tx:
        token = await find_token(tx, credentials.credentials) if credentials else None
    if token is None:
        raise no_token("acude token create")
    if token.scopes and (needed := _scope_of(request)) not in token.scopes:
        raise HTTPException(403, f"This token lacks the scope {needed}.")
    return ApiCaller(database, token)


def _scope_of(request: Request) -> str:
    """From the path, so that a route which no scope names is closed to every scoped token."""
    resource = request.scope["path"].partition("/api/v1/")[2].partition("/")[0]
    scoped_as = {"water-sources": "places", "aid": "incidents", "queue": "incidents"}
    resource = scoped_as.get(resource, resource)
    return f"{resource}:{'read' if request.method == 'GET' else 'write'}"


Caller = Annotated[ApiCaller, Depends(_authenticate)]
