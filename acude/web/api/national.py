"""The national view, as JSON. No department's token opens it."""

from fastapi import APIRouter

from acude.people.national_links import opens_national_view
from acude.reports.formats import as_json
from acude.reports.national import national_view
from acude.storage.schema import Json
from acude.web.access import Bearer, UsesDatabase, no_token

router = APIRouter(tags=["reports"])


@router.get("/national")
async def read_national_view(database: UsesDatabase, given: Bearer) -> Json:
    """Totals, overall and under `departments`. The token is a link's last part."""
    async with database.read() as tx:
        if given is None or not await opens_national_view(tx, given.credentials):
            raise no_token("acude national link")
        return as_json(await national_view(tx, database.settings.language))
