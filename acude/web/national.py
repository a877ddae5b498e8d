"""The national view, as JSON. No department's token opens it."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from acude.people.national_links import opens_national_view
from acude.reports.formats import as_json
from acude.reports.national import national_view
from acude.storage.schema import Json
from acude.web.access import UsesDatabase

router = APIRouter(tags=["reports"])


@router.get("/national")
async def read_national_view(
    database: UsesDatabase,
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))],
) -> Json:
    """Totals, overall and under `departments`. The token is a link's last part."""
    async with database.read() as tx:
        if given is None or not await opens_national_view(tx, given.credentials):
            raise HTTPException(
                401,
                "Send Authorization: Bearer TOKEN, with a token from `acude national link`.",
                headers={"WWW-Authenticate": "Bearer"},
            )
        return as_json(await national_view(tx, database.settings.language))
