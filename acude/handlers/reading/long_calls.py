"""Going home, asking for a relief, and the run to hospital, in plain words."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.access import commands
from acude.dispatch.scene.seats import people_on
from acude.fleet.states import UNIT_MOVES, UNIT_STATE_NAMES, WITH_A_PATIENT
from acude.fleet.tables import Unit, UnitState
from acude.fleet.units import all_units, is_ambulance
from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import offer_reading
from acude.handlers.core.said import Said
from acude.handlers.reading.passing_on import pass_on
from acude.handlers.scene.acts import on_a_call
from acude.handlers.scene.reliefs import hour_in
from acude.handlers.scene.steps import report
from acude.i18n import _
from acude.language.long_calls import read_long_call
from acude.language.meanings import LongCallAct, LongCallReport
from acude.people.roles import Permission


async def take_long_call_words(chat: Chat, said: Said) -> bool:
    is_awaited = said.question is not None and said.question.explicit and said.is_a_reply
    if is_awaited or not chat.actor.may(Permission.RESPOND):
        return False
    meant = read_long_call(said.text, said.vocabulary)
    if meant is None:
        return False
    calls = [call for call in said.calls if call.departed_at]
    if meant.act is LongCallAct.GOING_HOME:
        return await _go_home(chat, said, meant, calls)
    if meant.act is LongCallAct.RELIEF:
        return await _ask_for_relief(chat, meant, calls)
    return await _report_transport(chat, said, meant)


def _needs_a_tap(chat: Chat, meant: LongCallReport) -> bool:
    return (chat.incoming.is_transcript or not meant.sure) and not chat.incoming.is_confirmed


async def _go_home(chat: Chat, said: Said, meant: LongCallReport, calls: list[Incident]) -> bool:
    calls = [call for call in calls if chat.member in await people_on(chat.tx, call)]
    if not calls:
        return False
    if _needs_a_tap(chat, meant):
        await pass_on(chat, said)
        await offer_reading(chat, said.text, _("🚪 I am leaving the call"))
        return True
    if meant.rest:
        await pass_on(chat, said, quietly=True)
    await on_a_call(chat, "leave", "", among=calls)
    return True


async def _ask_for_relief(chat: Chat, meant: LongCallReport, calls: list[Incident]) -> bool:
    """From anyone but command, these words are a request for people."""
    calls = [call for call in calls if commands(chat.actor, call)]
    if not calls or not meant.sure:
        return False
    when = "" if _needs_a_tap(chat, meant) else hour_in(chat, meant.rest)
    await on_a_call(chat, "relief", when, among=calls)
    return True


async def _report_transport(chat: Chat, said: Said, meant: LongCallReport) -> bool:
    """A pump that is "at the hospital" may be at a fire there, so only these units count."""
    tx, state = chat.tx, UnitState(meant.act)
    units = [u for u in await all_units(tx, chat.department_id) if u.name in meant.units]
    units = units or ([await tx.load(Unit, said.ride.unit_id)] if said.ride else [])
    if not units or state not in UNIT_MOVES[units[0].status]:
        return False
    unit = units[0]
    has_arrived = unit.state is UnitState.ON_SCENE and await is_ambulance(tx, unit)
    if not (has_arrived or unit.state in WITH_A_PATIENT):
        return False
    if _needs_a_tap(chat, meant):
        await offer_reading(chat, said.text, f"🚑 {unit.name} {_(UNIT_STATE_NAMES[state])}")
    else:
        # What follows a comma may be about the patient, and the place is shown to everyone.
        place = "" if state is UnitState.HANDED_OVER else meant.rest.partition(",")[0]
        await report(chat, unit, state, reason=place)
    return True
