"""One click from the demo into the panel, as its chief. Only the demo has this route."""

from fastapi import FastAPI
from starlette.requests import Request
from starlette.responses import Response

from acude.people.accounts import open_account, start_session
from acude.people.members import members_with_role
from acude.people.roles import Role
from acude.storage.database import Database
from acude.web.panel.pages.signing_in import browser_of, welcome
from acude.web.panel.visit import Guest


def open_doors(site: FastAPI, database: Database, department_id: int) -> None:
    async def enter(request: Request) -> Response:
        guest = Guest(request=request, database=database, language=database.settings.language)
        async with database.write(department_id) as tx:
            chief = (await members_with_role(tx, department_id, Role.CHIEF))[0]
            await open_account(tx, chief)
            secret = await start_session(tx, chief, browser=browser_of(guest), how="demo")
        return welcome(guest, secret)

    site.add_route("/demo/panel", enter, include_in_schema=False)
    site.state.home = "/"
