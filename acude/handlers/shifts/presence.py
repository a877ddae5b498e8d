"""Saying in one tap where one stands, and going in and out of the station."""

from datetime import timedelta

from acude.errors import ConflictError, InvalidError
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask, back, paged, show
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.shifts.phrases import department_of, moment_text, station_name
from acude.handlers.shifts.typed import reading
from acude.i18n import N_, _
from acude.people.stations import all_stations, station_named
from acude.scheduling import attendance, notices
from acude.scheduling.availability import availability_of, say_available
from acude.scheduling.standing import Nearness, standings
from acude.scheduling.tables import Stay
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_HOURS_AWAY = (1, 2, 4, 8, 12, 24)


async def _headline(chat: Chat, stay: Stay | None) -> str:
    department, now = chat.actor.department, chat.tx.now
    standing = (await standings(chat.tx, department)).get(chat.member.id)
    stated = await availability_of(chat.tx, chat.member.id)
    until = moment_text(department, stated.said_until) if stated and stated.said_until else ""
    if chat.member.paused_until and not chat.member.may_be_paged(now):
        until = moment_text(department, chat.member.paused_until)
        return _("⏸ Paused until {until}", until=until)
    if standing is None:
        return _("⚪ You have not said whether you are available")
    if standing.nearness is Nearness.UNAVAILABLE:
        return _("🔴 Unavailable until {until}", until=until)
    station = await station_name(chat.tx, standing.station_id)
    if stay and standing.nearness is Nearness.AT_STATION:
        since = moment_text(department, stay.in_at)
        return _("🏠 At {station} since {since}", station=station, since=since)
    if standing.nearness is Nearness.ON_DUTY:
        return _("🟢 On shift for {station}", station=station)
    if stated and stated.said_at(now):
        return _("🟢 Available until {until}", until=until)
    return _("🟢 Available, by your weekly hours")


@on_button("presence")
async def show_presence(chat: Chat, note: str = "") -> None:
    stay = await attendance.open_stay(chat.tx, chat.member.id)
    stations = await all_stations(chat.tx, chat.department_id)
    home = chat.member.station_id or (stations[0].id if stations else None)
    here = _("🏠 At {station}", station=await station_name(chat.tx, home))
    where = [button(_("🚪 Leaving"), "stay_out") if stay else button(here, "at_station", home or 0)]
    if len(stations) > 1:
        where.append(button(_("Another station"), "at_which", 0))
    rows = [
        [
            button(_("🟢 Available"), "available", style="success"),
            button(_("🔴 Unavailable"), "unavailable", style="danger"),
        ],
        where,
    ]
    lines = [Bold(await _headline(chat, stay)), await _still_to_come(chat), note]
    await show(chat, Message(list(filter(None, lines)), rows))


async def _still_to_come(chat: Chat) -> str:
    stated = await availability_of(chat.tx, chat.member.id)
    if not (stated and stated.said_until and stated.said_from and stated.said_from > chat.tx.now):
        return ""
    start, until = (
        moment_text(chat.actor.department, at) for at in (stated.said_from, stated.said_until)
    )
    if stated.said_available:
        return _("🟢 Available from {start} until {until}", start=start, until=until)
    return _("🔴 Unavailable from {start} until {until}", start=start, until=until)


@command("disponible", "available", N_("Say that you are available, or where"))
@on_button("available")
async def become_available(chat: Chat, text: str = "") -> None:
    typed = reading(chat, text)
    until = typed.until() if text else None
    typed.finish()
    await say_available(chat.tx, chat.actor, available=True, until=until)
    await show_presence(chat)


@command("nodisponible", "unavailable", N_("Say until when you cannot come"))
@on_button("unavailable")
async def become_unavailable(chat: Chat, text: str = "") -> None:
    if text:
        await _unavailable_until(chat, text)
        return
    hours = [button(f"{n} h", "unavailable_for", n) for n in _HOURS_AWAY]
    await ask(
        chat,
        _("For how long? Or type until when: 18:00, Monday, 3 days."),
        "unavailable",
        choices=[*in_rows(hours, 3), [back("presence")]],
    )


@on_button("unavailable_for")
async def unavailable_for(chat: Chat, hours: int) -> None:
    await _unavailable_until(chat, f"{hours} h")


@on_prompt("unavailable")
async def take_until(chat: Chat) -> None:
    await _unavailable_until(chat, chat.incoming.text)


async def _unavailable_until(chat: Chat, text: str) -> None:
    typed = reading(chat, text)
    until = typed.until()
    typed.finish()
    await say_available(chat.tx, chat.actor, available=False, until=until)
    await show_presence(chat, _("You are still paged when nearer people are not enough."))


async def say_when(chat: Chat, text: str, *, available: bool) -> None:
    """For a time said in passing, which may start later: "I cannot tomorrow"."""
    try:
        span = reading(chat, text).absence()
    except InvalidError:
        await (become_available if available else become_unavailable)(chat, "")
        return
    starting = span.start if span.start > chat.tx.now else None
    await say_available(chat.tx, chat.actor, available=available, until=span.end, starting=starting)
    await show_presence(chat)


@on_button("at_which")
async def offer_stations(chat: Chat, page: int) -> None:
    shown, turns = paged(await all_stations(chat.tx, chat.department_id), page, "at_which")
    rows = in_rows((button(station.name, "at_station", station.id) for station in shown), 2)
    await show(chat, Message([_("Which station are you at?")], [*rows, turns, [back("presence")]]))


@on_button("at_station")
async def be_at_station(chat: Chat, station_id: int) -> None:
    stay = await attendance.say_at_station(chat.tx, chat.actor, station_id=station_id or None)
    await show_presence(chat, _shift_note(stay))


def _shift_note(stay: Stay) -> str:
    if stay.on_shift:
        return _("Entry recorded, on shift.")
    return _("Entry recorded, off shift.")


@command("entro", "in", N_("Record that you are coming into the station"))
async def come_in(chat: Chat, name: str) -> None:
    tx = chat.tx
    station = await station_named(tx, chat.department_id, name) if name else None
    is_unplaced = station is None and chat.member.station_id is None
    if is_unplaced and not await attendance.open_stay(tx, chat.member.id):
        stations = await all_stations(tx, chat.department_id)
        if len(stations) > 1:
            await offer_stations(chat, 0)
            return
        station = next(iter(stations), None)
    stay = await attendance.check_in(tx, chat.actor, station_id=station.id if station else None)
    await show_presence(chat, _shift_note(stay))


@command("salgo", "out", N_("Record that you are leaving the station"))
@on_button("stay_out")
async def go_out(chat: Chat, text: str = "") -> None:
    typed = reading(chat, text, past=True)
    at = typed.moment()
    typed.finish()
    stay = await attendance.check_out(chat.tx, chat.actor, at=at)
    hours, minutes = divmod(((stay.out_at or stay.in_at) - stay.in_at) // timedelta(minutes=1), 60)
    await show_presence(
        chat, _("Exit recorded, after {hours} h {minutes} min.", hours=hours, minutes=minutes)
    )


@wording(notices.STILL_THERE)
async def word_still_there(tx: Transaction, notice: Notice) -> Message | None:
    stay = await tx.load(Stay, notice.payload["stay"])
    if stay.out_at or stay.counts_until > tx.now:
        return None
    lines = [
        Bold(_("🏠 Are you still at {station}?", station=await station_name(tx, stay.station_id))),
        _(
            "You came in on {since} and no exit is recorded, so I no longer count on you there.",
            since=moment_text(await department_of(tx, notice), stay.in_at),
        ),
    ]
    answers = [
        button(_("Still here"), "still_there", stay.id, True),
        button(_("I have left"), "still_there", stay.id, False),
    ]
    return Message(lines, [answers])


@on_button("still_there")
async def answer_still_there(chat: Chat, stay_id: int, is_there: bool) -> None:
    stay = await attendance.open_stay(chat.tx, chat.member.id)
    if stay is None or stay.id != stay_id:
        raise ConflictError(_("That stay is already closed."))
    if is_there:
        await attendance.say_at_station(chat.tx, chat.actor, station_id=stay.station_id)
        await show_presence(chat)
    else:
        question = _("When did you leave? For example: 18:30, or yesterday 22:00.")
        await ask(chat, question, "left_at", choices=[[button(_("Just now"), "stay_out")]])


@on_prompt("left_at")
async def take_exit_time(chat: Chat) -> None:
    await go_out(chat, chat.incoming.text)
