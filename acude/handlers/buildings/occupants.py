"""Talking with whoever scans a sign. There is no form to fill in first."""

from collections.abc import Awaitable, Callable
from datetime import timedelta

from acude.buildings import notices, occupants
from acude.buildings.access import ongoing_emergency
from acude.buildings.graphs import graph_of
from acude.buildings.signs import PREFIX, read_sign
from acude.buildings.tables import STILL_INSIDE, Building, Occupant, Situation
from acude.dispatch.core.words import vocabulary_of
from acude.errors import NotFoundError
from acude.handlers.buildings import profiles
from acude.handlers.buildings.guidance import VERB, evacuee, key, stairs_key
from acude.handlers.buildings.turn import Turn, occupant_in
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.members.strangers import other_bot
from acude.handlers.members.visitors import Visit, on_start, on_visitor_button
from acude.i18n import _, speaking
from acude.language.answers import read_answer
from acude.language.calls import read_call
from acude.language.cries import read_cry
from acude.people.tables import Department
from acude.text import fold, words

_REPORT = "report"
_TYPING_LASTS = timedelta(minutes=10)
_STEPS_OFFERED = 12


@on_start(PREFIX.rstrip("_"))
async def scan(visit: Visit, code: str) -> None:
    tx = visit.tx
    sign = await read_sign(tx, PREFIX + code)
    department = await tx.load(Department, sign.department_id)
    if not visit.incoming.reaches(department):
        # The sign was printed before the department had its own bot.
        await visit.reply(await other_bot(tx, department, start=PREFIX + code))
        return
    turn = Turn(visit, await occupant_in(visit, sign.department_id))
    presence, emergency = await occupants.scan_sign(tx, turn.occupant, sign)
    with speaking(department.options.language):
        if emergency is None:
            await _show_presence(turn, sign.building_id)
        elif presence.situation is Situation.RESCUER:
            where = (await graph_of(tx, await tx.load(Building, sign.building_id))).where(
                sign.point
            )
            rows = [[button(_("Rescue list"), "rescue_list", sign.building_id, 0, style="primary")]]
            await turn.reply(
                Message([_("🧑‍🚒 Your position is noted: {place}", place=where)], rows)
            )


async def _show_presence(turn: Turn, building_id: int) -> None:
    tx = turn.visit.tx
    presence = await occupants.presence_of(tx, turn.occupant, building_id)
    if presence is None:
        raise NotFoundError(_("First scan the nearest QR sign."))
    building = await tx.load(Building, building_id)
    lines = [
        Bold(f"🏢 {building.name}"),
        _("You were last at: {place}", place=(await graph_of(tx, building)).where(presence.point)),
        _(
            "No emergency is declared. If one is in the next 12 hours, I will "
            "guide you out. The building's staff can see that you are here."
        ),
    ]
    rows = [
        [key(_("Report an emergency"), _REPORT, building_id, style="danger")],
        [stairs_key(turn.occupant)],
        [key(_("🩺 My health profile"), "profile"), key(_("I have left"), "leave", building_id)],
    ]
    await turn.reply(Message(lines, rows))


async def _ask_which_step(turn: Turn, building_id: int) -> None:
    who = await evacuee(turn.visit.tx, turn.occupant, building_id)
    if who is None or len(who.presence.route) < 2:
        await notices.tell_occupants(
            turn.visit.tx, [turn.occupant], notices.GUIDANCE, {"building": building_id}
        )
        return
    steps = who.graph.steps(who.presence.route)[:_STEPS_OFFERED]
    mark = occupants.mark_of(who.presence.route)
    if len(steps) == 1:
        await occupants.report_blocked(
            turn.visit.tx, turn.occupant, building_id=building_id, step=0, route_mark=mark
        )
        return
    rows = [
        [
            key(
                f"{n + 1}. {step.instruction or who.graph.where(step.end.id)}",
                "step",
                building_id,
                n,
                mark,
            )
        ]
        for n, step in enumerate(steps)
    ]
    await turn.reply(Message([Bold(_("Which step can you not take?"))], rows))


async def _ask_for_report(turn: Turn, building_id: int) -> None:
    turn.occupant.typing = _REPORT
    rows = [
        [key(label, "reported", building_id, n, style="danger")]
        for n, label in enumerate(_usual_reports())
    ]
    number = (
        await turn.visit.tx.load(Department, turn.occupant.department_id)
    ).options.emergency_number
    call = (
        _("In an emergency, call {number}.", number=number)
        if number
        else _("In an emergency, call your emergency number.")
    )
    await turn.reply(Message([Bold(_("What is happening? Tap or type it.")), call], rows))


def _usual_reports() -> list[str]:
    return [_("Fire or smoke"), _("Smell of gas"), _("Someone is hurt")]


async def _report(turn: Turn, building_id: int, text: str) -> None:
    await occupants.report_emergency(
        turn.visit.tx, turn.occupant, building_id=building_id, text=text
    )
    await turn.reply(_("Passed on to those in charge. If you are in danger, get out now."))


async def _set_stairs(turn: Turn, can: int) -> None:
    if not await occupants.set_no_stairs(turn.visit.tx, turn.occupant, no_stairs=not can):
        said = (
            _("Noted: your way may use stairs.")
            if can
            else _("Noted: your way will have no stairs.")
        )
        await turn.reply(Message([said], [[stairs_key(turn.occupant)]]))


async def _leave(turn: Turn, building_id: int) -> None:
    await occupants.leave(turn.visit.tx, turn.occupant, building_id=building_id)
    if not await ongoing_emergency(turn.visit.tx, building_id):
        await turn.reply(_("Noted: you are no longer in the building."))


@on_visitor_button(VERB)
async def press(visit: Visit, act: str, number: int = 0, step: int = 0, mark: str = "") -> None:
    """`number` is the building's id, except where it is the answer itself."""
    turn = await _turn(visit)
    if turn is None:
        raise NotFoundError(_("First scan the nearest QR sign."))
    tx, occupant = visit.tx, turn.occupant
    acts: dict[str, Callable[[], Awaitable[None]]] = {
        "safe": lambda: occupants.say_safe(tx, occupant, building_id=number),
        "help": lambda: occupants.ask_for_help(tx, occupant, building_id=number),
        "blocked": lambda: _ask_which_step(turn, number),
        "step": lambda: occupants.report_blocked(
            tx, occupant, building_id=number, step=step, route_mark=mark
        ),
        "stairs": lambda: _set_stairs(turn, number),
        "leave": lambda: _leave(turn, number),
        _REPORT: lambda: _ask_for_report(turn, number),
        "reported": lambda: _report(turn, number, _usual_reports()[step % 3]),
    }
    await turn.begin()
    occupant.typing = None
    with speaking((await tx.load(Department, occupant.department_id)).options.language):
        await (acts[act]() if act in acts else profiles.press(turn, act, number))
    if occupant.typing:
        await turn.drop_members_question()


async def _turn(visit: Visit) -> Turn | None:
    """In the department that the button names, or else where they last were."""
    tx, incoming = visit.tx, visit.incoming
    known = [
        one
        for one in await occupants.occupants_at(
            tx, channel=incoming.channel, address=incoming.address
        )
        if incoming.reaches(await tx.load(Department, one.department_id))
    ]
    named = [
        one for one in known if (visit.incoming.button or "").startswith(f"{one.department_id}:")
    ]
    return Turn(visit, (named or known)[0]) if known else None


async def hear(visit: Visit) -> bool:
    text = visit.incoming.text
    turn = await _turn(visit) if text and not (visit.is_member and text.startswith("/")) else None
    if turn is None:
        return False
    occupant = turn.occupant
    department = await visit.tx.load(Department, occupant.department_id)
    is_typing = occupant.typing and occupant.seen_at > visit.tx.now - _TYPING_LASTS
    if visit.is_member and (not is_typing or await _is_for_the_brigade(turn, department, text)):
        return False
    with speaking(department.options.language):
        if fold(text) in ("/salud", "/health"):
            await profiles.show(turn)
        elif is_typing and not text.startswith("/"):
            await _take_typed(turn, occupant, text)
        elif visit.is_member or not await _hear_evacuee(turn, text):
            return False
    return True


async def _is_for_the_brigade(turn: Turn, department: Department, text: str) -> bool:
    """A member's mayday, call or answer, or the reply to a later question."""
    vocabulary = await vocabulary_of(turn.visit.tx, department)
    answer, cry = read_answer(text, vocabulary), read_cry(text, vocabulary)
    if (answer and answer.coming is not None) or await turn.is_asked_as_member():
        return True
    if turn.occupant.typing == _REPORT:
        return bool(cry and cry.sure)
    return cry is not None or read_call(text, vocabulary).is_emergency


async def _take_typed(turn: Turn, occupant: Occupant, text: str) -> None:
    await turn.begin()
    asked, occupant.typing = occupant.typing or "", None
    if asked != _REPORT:
        await profiles.take_fact(turn, asked, text)
        return
    presence = await occupants.presence_of(turn.visit.tx, occupant)
    await _report(turn, presence.building_id if presence else 0, text)


async def _hear_evacuee(turn: Turn, text: str) -> bool:
    """In an emergency, nothing that an occupant types goes unheard."""
    tx, occupant = turn.visit.tx, turn.occupant
    presence = await occupants.presence_of(tx, occupant)
    if presence is None or not await ongoing_emergency(tx, presence.building_id):
        return False
    await turn.begin()
    said, place = words(text), presence.building_id
    if " ".join(said) in ("a salvo", "estoy a salvo", "safe", "i am safe"):
        await occupants.say_safe(tx, occupant, building_id=place)
    elif text.startswith("/"):
        await notices.tell_occupants(tx, [occupant], notices.GUIDANCE, {"building": place})
    else:
        pleads = {
            "ayuda",
            "socorro",
            "auxilio",
            "sos",
            "atrapado",
            "atrapada",
            "help",
            "trapped",
        } & set(said)
        if pleads and presence.situation in STILL_INSIDE and not presence.asked_for_help:
            await occupants.ask_for_help(tx, occupant, building_id=place)
        await _report(turn, place, text)
    return True
