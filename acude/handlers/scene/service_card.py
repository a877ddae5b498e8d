"""The printable card of an incident: what is known, and boxes for what a crew writes by hand."""

from functools import partial

from acude.dispatch.core.incidents import assignments_of, call_type_of
from acude.dispatch.core.tables import Incident
from acude.fleet.tables import UnitState
from acude.geo.links import coordinates, plus_code
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import File, Message
from acude.handlers.core.registry import wording
from acude.handlers.scene.acts import call_command
from acude.handlers.scene.lookups import call_times, unit_times
from acude.handlers.scene.standing import crew_text
from acude.i18n import N_, _
from acude.people.tables import Department
from acude.reports.service_card import ServiceCard, draw_service_card
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import shorten

SERVICE_CARD = "service_card"
_COLUMNS = {
    UnitState.DISPATCHED: N_("Called out"),
    UnitState.EN_ROUTE: N_("Left"),
    UnitState.ON_SCENE: N_("On scene"),
    UnitState.RETURNING: N_("Returning"),
    UnitState.IN_QUARTERS: N_("In quarters"),
    UnitState.AVAILABLE: N_("Ready"),
}


async def service_card_of(tx: Transaction, incident: Incident) -> ServiceCard:
    """It rides in the cab, so it holds nothing about the caller."""
    department = await tx.load(Department, incident.department_id)

    trips = []
    for held, unit in await assignments_of(tx, incident):
        times = unit_times(held)
        cells = [
            phrases.clock_time(department, at) if (at := times[state]) else "" for state in _COLUMNS
        ]
        readings = ["" if km is None else str(km) for km in (held.odometer_out, held.odometer_back)]
        trips.append(([unit.name, *cells, *readings], await crew_text(tx, held)))
    point = incident.position
    what = phrases.type_name(await call_type_of(tx, incident))
    return ServiceCard(
        department=department.name,
        title=_("Service card {number}", number=incident.reference or ""),
        date=f"{department.local(incident.received_at):%d/%m/%Y}",
        headline=[f"{what} · {phrases.severity_name(incident.severity)}", phrases.where(incident)],
        details=[
            *([f"{coordinates(point)} · {plus_code(point)}"] if point else []),
            *(line.removeprefix("⚠️ ") for line in phrases.particulars(incident, details=1200)),
            " · ".join(
                f"{label} {phrases.clock_time(department, at)}"
                for label, at in call_times(incident)
            ),
        ],
        columns=[_("Unit"), *map(_, _COLUMNS.values()), _("Km out"), _("Km back")],
        trips=trips,
        fields=[
            (_("Channel"), incident.radio_channel, 1),
            (_("Dispatch room"), await phrases.name_of(tx, incident.operator_id), 1),
            (_("In command"), await phrases.name_of(tx, incident.commander_id), 1),
            (_("Command post"), incident.command_post, 1),
            (_("Size-up"), shorten(incident.size_up, 1200), 2),
            (_("Summary"), incident.summary, 4),
            (_("Materials used"), incident.materials, 2),
            (_("Signature"), await phrases.name_of(tx, incident.signed_by_id), 2),
        ],
    )


@call_command("ficha", "card", N_("The call's service card, to print"))
async def send_card(chat: Chat, incident: Incident, _text: str) -> None:
    await chat.reply_with(SERVICE_CARD, {"incident": incident.id})


@wording(SERVICE_CARD)
async def word_card(tx: Transaction, notice: Notice) -> Message:
    incident = await tx.load(Incident, notice.payload["incident"])
    card = await service_card_of(tx, incident)
    file = File(
        f"{card.title}.pdf".replace(" ", "_"),
        "application/pdf",
        draw=partial(draw_service_card, card),
    )
    return Message([f"🖨 {card.title}", phrases.short_title(incident)], file=file)
