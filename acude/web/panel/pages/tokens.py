"""The tokens of other programs."""

from typing import Any

from starlette.responses import Response

from acude.i18n import N_, _
from acude.people.scopes import SCOPES
from acude.people.tables import ApiToken
from acude.people.tokens import create_token, live_tokens, revoke_token
from acude.web.panel.lists.fields import Choices, Moment, Scope, Text
from acude.web.panel.lists.listing import Listing, RowAction, Values
from acude.web.panel.menu import Menu, Section
from acude.web.panel.secrets import show_once
from acude.web.panel.visit import Visit


async def _create(visit: Visit, _token: ApiToken | None, values: Values) -> Response:
    scopes = values["scopes"]
    secret = await create_token(visit.tx, visit.actor, name=values["name"], scopes=scopes)
    advice = _(
        "Send it in the header Authorization: Bearer. The API is described at /openapi.json."
    )
    return show_once(visit, values["name"], secret, advice)


async def _revoke(visit: Visit, token: ApiToken) -> None:
    await revoke_token(visit.tx, visit.actor, token)


class _Scopes(Choices):
    def read(self, row: Any) -> list[str]:
        """A token that names none is not limited to any."""
        return list(row.scopes or SCOPES)

    def cell(self, value: list[str], scope: Scope) -> str:
        return _("Everything") if len(value) == len(SCOPES) else super().cell(value, scope)


class _Created(Moment):
    widget = ""


Listing(
    slug="tokens",
    menu=Menu(Section.SYSTEM, N_("API tokens"), 40),
    about=N_(
        "Other programs use these to read or dispatch. Give each its own, with "
        "no more than it needs."
    ),
    table=ApiToken,
    rows=live_tokens,
    fields=[
        Text("name", N_("Name"), required=True, limit=120, listed=True),
        _Scopes(
            "scopes",
            N_("What it may do"),
            required=True,
            options=SCOPES,
            default=["incidents:read"],
            listed=True,
        ),
        _Created("created_at", N_("Created"), listed=True),
    ],
    save=_create,
    can_edit=False,
    actions=[
        RowAction(
            "revoke", N_("Revoke"), _revoke, N_("Whatever uses it stops working at once. Revoke?")
        )
    ],
).register()
