"""The addresses that events are posted to."""

from collections.abc import Sequence

from starlette.responses import Response

from acude.i18n import N_, _
from acude.reports import webhooks
from acude.reports.tables import Webhook
from acude.storage.outbox import Notice
from acude.web.panel.lists.fields import Badge, Choices, Shown, Text
from acude.web.panel.lists.listing import Listing, RowAction, Values, removal
from acude.web.panel.menu import Menu, Section
from acude.web.panel.secrets import show_once
from acude.web.panel.visit import Visit


async def _add(visit: Visit, _webhook: Webhook | None, values: Values) -> Response:
    webhook = await webhooks.add_webhook(visit.tx, visit.actor, **values)
    advice = _(
        "Give this secret to the program that receives the events, to check their signature."
    )
    return show_once(visit, webhook.url, webhook.secret, advice)


async def _ping(visit: Visit, webhook: Webhook) -> None:
    await webhooks.ping_webhook(visit.tx, visit.actor, webhook_id=webhook.id)


async def _remove(visit: Visit, webhook: Webhook) -> None:
    await webhooks.remove_webhook(visit.tx, visit.actor, webhook_id=webhook.id)


async def _outcomes(visit: Visit, rows: Sequence[Webhook]) -> dict[int, Values]:
    return {
        w.id: {
            "wanted": ", ".join(w.events) or "*",
            "last": _outcome(visit, await webhooks.last_delivery(visit.tx, w)),
        }
        for w in rows
    }


def _outcome(visit: Visit, notice: Notice | None) -> Badge | str:
    if notice and notice.error:
        return Badge(notice.error[:60], "bad")
    return Badge(visit.when(notice.finished_at), "good") if notice and notice.went_out else ""


Listing(
    slug="webhooks",
    menu=Menu(Section.SYSTEM, N_("Webhooks"), 45),
    about=N_("Acude tells these addresses what happens, and keeps trying for a day."),
    table=Webhook,
    rows=webhooks.all_webhooks,
    fields=[
        Text("url", N_("Web address"), required=True, limit=500, listed=True),
        Choices(
            "events",
            N_("Events"),
            help=N_("With none ticked, it gets them all."),
            options={
                "incident": N_("Incidents"),
                "unit": N_("Units"),
                "callout": N_("Answers to pages"),
            },
        ),
        Shown("wanted", N_("Events")),
        Shown("last", N_("Last delivery")),
    ],
    computed=_outcomes,
    save=_add,
    can_edit=False,
    actions=[RowAction("ping", N_("Send a test event"), _ping), removal(_remove)],
).register()
