"""Settling where a call is, on its card: by a choice, by a pin, or not at all."""

from acude.dispatch.callouts.briefing import SURROUNDINGS
from acude.dispatch.core.incidents import get_incident, get_open_incident
from acude.dispatch.core.sites import Site, Sureness, site_of
from acude.dispatch.core.tables import Card, Incident
from acude.dispatch.location import locating
from acude.errors import InvalidError
from acude.geo.links import CREDIT
from acude.geo.maps import has_map, loaded_map
from acude.geo.points import Point
from acude.geo.positions import position_in
from acude.handlers.card.screens import View, screen, show
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message
from acude.handlers.core.prompts import Takes, on_prompt
from acude.handlers.core.registry import on_button
from acude.handlers.core.said import Said
from acude.handlers.location.measures import distance_text
from acude.handlers.location.position import link_lines, sureness_line
from acude.i18n import _
from acude.people.roles import Permission
from acude.storage.fence import Feature, optional

WHERE = "where"
_UNSETTLED = (Sureness.AMBIGUOUS, Sureness.NOT_FOUND)


def _is_contradicted(site: Site) -> bool:
    return site.sureness is Sureness.PINNED and bool(site.candidates)


@optional(Feature.MAP, list)
def site_lines(incident: Incident) -> list[str]:
    """For the operator's card, under the address."""
    site = site_of(incident)
    lines = [sureness_line(site)]
    if site.sureness in _UNSETTLED:
        lines.append(
            _("Choose below, share a location, or go on without one.")
            if site.candidates
            else _("Correct it, share a location, or go on without one.")
        )
    if _is_contradicted(site):
        lines.append(_("⚠️ The address is far from the pin."))
    if site.outside:
        lines.append(_("⚠️ Outside the department's sectors. It can still be sent."))
    return [line for line in lines if line]


def _choices(view: View, site: Site) -> list[list[Button]]:
    return [
        [
            view.act(
                f"📍 {c.label}" + (f" ±{distance_text(c.radius_m)}" if c.radius_m > 150 else ""),
                "spot",
                f"{c.point.lat:.6f}",
                f"{c.point.lon:.6f}",
            )
        ]
        for c in site.candidates
        if site.sureness in (Sureness.AMBIGUOUS, Sureness.TEXT_ONLY, Sureness.PINNED)
        or len(site.candidates) > 1
    ]


@optional(Feature.MAP, lambda: ([], []))
def site_rows(view: View) -> tuple[list[list[Button]], list[Button]]:
    """While there is a doubt to settle: the places to choose from, and the other ways out."""
    site = site_of(view.incident)
    if site.sureness not in _UNSETTLED and not _is_contradicted(site):
        return [], []
    return _choices(view, site), _ways_out(view)


def pin_button(view: View) -> Button:
    return view.act(_("📌 Location"), WHERE)


def _ways_out(view: View) -> list[Button]:
    return [
        view.go(_("✏️ Address"), "field", "address"),
        pin_button(view),
        view.act(_("Text only"), "text_only"),
    ]


@screen(WHERE, asks=WHERE)
async def whereabouts(view: View) -> Message:
    incident, site = view.incident, site_of(view.incident)
    how = _("To pin it, send a location from 📎, or paste coordinates, a map link or a Plus Code.")
    lines = [view.title, *(link_lines(incident) or [sureness_line(site)]), "", Bold(how)]
    if has_map(view.tx.settings.data_dir, view.department.id):
        lines.append(CREDIT)
    correct, _pin, text_only = _ways_out(view)
    look = [view.act(_("🗺 Map and water"), "around")] if incident.position else []
    return Message(lines, [*_choices(view, site), look, [correct, text_only], view.back()])


@on_button(WHERE)
async def ask_for_pin(chat: Chat, incident_id: int) -> None:
    await get_open_incident(chat.tx, chat.actor, incident_id)
    await show(chat, incident_id, WHERE)


@on_prompt(WHERE)
async def take_pasted_pin(chat: Chat, incident_id: int, *_screen: str) -> None:
    incident = await get_open_incident(chat.tx, chat.actor, incident_id)
    town = loaded_map(chat.tx.settings.data_dir, chat.department_id)
    pasted = position_in(chat.incoming.text, town.centre if town else incident.position)
    if pasted is None:
        raise InvalidError(_("I see no coordinates in that. To change the address, tap Address."))
    await pin(chat, incident_id, pasted.point, pasted.radius_m)


@on_button("spot")
async def choose_spot(chat: Chat, incident_id: int, lat: float, lon: float) -> None:
    await locating.choose_candidate(
        chat.tx, chat.actor, incident_id=incident_id, point=Point(lat, lon)
    )
    await show(chat, incident_id)


@on_button("text_only")
async def go_by_text(chat: Chat, incident_id: int) -> None:
    await locating.use_text_alone(chat.tx, chat.actor, incident_id=incident_id)
    await show(chat, incident_id)


@on_button("around")
async def show_surroundings(chat: Chat, incident_id: int) -> None:
    incident = await get_incident(chat.tx, chat.actor, incident_id)
    await chat.reply_with(SURROUNDINGS, {"incident": incident.id})


async def _card_meant(chat: Chat, said: Said) -> int | None:
    """The incident of the card that is replied to, or that is being typed into."""
    about = await chat.quoted()
    if "card" in about and (card := await chat.tx.get(Card, about["card"])):
        return card.incident_id
    question = said.question
    if question and question.name == WHERE:
        return int(question.arguments[0])
    if question and question.prompt.takes is Takes.ANYTHING:
        incident = await chat.tx.load(Incident, int(question.arguments[0]))
        return incident.id if incident.is_open and not incident.dispatched_at else None
    return None


async def take_pin(chat: Chat, said: Said) -> bool:
    incoming = chat.incoming
    if not incoming.location or incoming.is_live or not chat.actor.may(Permission.DISPATCH):
        return False
    if (incident_id := await _card_meant(chat, said)) is None:
        return False
    await pin(chat, incident_id, incoming.location, incoming.accuracy_m or 0)
    return True


async def pin(chat: Chat, incident_id: int, point: Point, radius_m: float = 0) -> None:
    await locating.correct_pin(
        chat.tx, chat.actor, incident_id=incident_id, point=point, radius_m=radius_m
    )
    await show(chat, incident_id)
