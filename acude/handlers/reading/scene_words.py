"""What is said in plain words while a call runs: a unit's state, a request, a roll call."""

from acude.dispatch.core.incidents import list_incidents
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.access import commands, reports_from
from acude.dispatch.scene.command import give_size_up
from acude.dispatch.scene.seats import assignment_of
from acude.fleet.tables import Unit, UnitState
from acude.fleet.units import all_units
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import offer_reading
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.said import Said
from acude.handlers.reading.button_words import press_one_of
from acude.handlers.reading.passing_on import pass_on
from acude.handlers.scene.acts import on_a_call
from acude.handlers.scene.fleet import show_unit
from acude.handlers.scene.radio import report_states
from acude.i18n import N_, _
from acude.language.meanings import SceneAct as A
from acude.language.meanings import SceneReport, Wanted
from acude.people.roles import Permission
from acude.text import shorten, words

_MOST_OFFERED = 6
_STATES = {
    A.EN_ROUTE: UnitState.EN_ROUTE,
    A.ON_SCENE: UnitState.ON_SCENE,
    A.RETURNING: UnitState.RETURNING,
    A.RESTOCKING: UnitState.RESTOCKING,
    A.IN_QUARTERS: UnitState.IN_QUARTERS,
    A.AVAILABLE: UnitState.AVAILABLE,
    A.REFUSED: UnitState.REFUSED,
    A.OUT_OF_SERVICE: UnitState.OUT_OF_SERVICE,
}
# The act of `scene.acts` behind each.
_ACTS = {
    A.UNDER_CONTROL: "controlled",
    A.TAKE_COMMAND: "command",
    A.REQUEST: "request",
    A.ROLL_CALL: "rollcall",
}
# The buttons that say the same.
_PRESSES = {A.ALL_PRESENT: ("account_crew",), A.ACKNOWLEDGE: ("roger",)}
_LABELS = {
    A.EN_ROUTE: N_("🚒 En route"),
    A.ON_SCENE: N_("📍 On scene"),
    A.RETURNING: N_("↩️ Returning"),
    A.RESTOCKING: N_("⛽ Restocking"),
    A.IN_QUARTERS: N_("🏠 In quarters"),
    A.AVAILABLE: N_("✅ In service"),
    A.REFUSED: N_("🚫 It cannot go"),
    A.OUT_OF_SERVICE: N_("⛔ Out of service"),
    A.UNDER_CONTROL: N_("✅ Under control"),
    A.TAKE_COMMAND: N_("🎖 I take command"),
    A.REQUEST: N_("🙋 Ask for it"),
    A.ROLL_CALL: N_("📋 Call the roll now"),
    A.ALL_PRESENT: N_("✅ We are all here"),
    A.ACKNOWLEDGE: N_("👍 Understood"),
}
# A unit cannot come back before it has left: from its crew, these are about themselves.
_AFTER_LEAVING = (A.IN_QUARTERS, A.AVAILABLE, A.RETURNING)


async def take_scene_words(chat: Chat, said: Said) -> bool:
    scene = said.scene
    if scene is None or not chat.actor.may(Permission.RESPOND):
        return False
    units = await _units_meant(chat, said, scene)
    if scene.act is A.WHERE:
        if scene.units and units:
            await show_unit(chat, units[0].id)
        return bool(scene.units and units)
    calls = await _calls_meant(chat, said, scene, units)
    if not (units if scene.act in _STATES else calls):
        return False
    if scene.act is A.REQUEST and scene.wanted == Wanted():
        # It is something that only a person can provide.
        return False
    if scene.act is A.FALSE_ALARM:
        await _offer_to_cancel(chat, said, calls)
    elif (chat.incoming.is_transcript or not scene.sure) and not chat.incoming.is_confirmed:
        await _offer(chat, said, scene, units)
    elif scene.act in _PRESSES:
        return await press_one_of(chat, said, _PRESSES[scene.act])
    elif scene.act in _STATES:
        await _report_state(chat, said, scene, units, calls)
    else:
        text = said.text if scene.act is A.REQUEST else ""
        await on_a_call(chat, _ACTS[scene.act], text, among=calls)
        if scene.rest or scene.wanted.units:
            await pass_on(chat, said, quietly=True)
    return True


async def _units_meant(chat: Chat, said: Said, scene: SceneReport) -> list[Unit]:
    """Those named, or else the speaker's own."""
    if scene.units:
        fleet = await all_units(chat.tx, chat.department_id)
        return [unit for unit in fleet if unit.name in scene.units]
    ride = said.ride
    if ride is None or (scene.act in _AFTER_LEAVING and not ride.has_left):
        return []
    return [await chat.tx.load(Unit, ride.unit_id)]


async def _calls_meant(
    chat: Chat, said: Said, scene: SceneReport, units: list[Unit]
) -> list[Incident]:
    """The call of the unit or message that is named, or the speaker's own, or at the desk any."""
    tx, actor = chat.tx, chat.actor
    if scene.units and units and (held := await assignment_of(tx, units[0])):
        calls = [await tx.load(Incident, held.incident_id)]
    elif quoted := await chat.quoted_incident():
        calls = [quoted]
    elif not said.calls and actor.may(Permission.DISPATCH):
        calls = await list_incidents(tx, actor, ACTIVE)
    else:
        calls = said.calls
    if scene.act in (A.FALSE_ALARM, A.ROLL_CALL):
        return [call for call in calls if call.is_active and commands(actor, call)]
    return [call for call in calls if call.is_active]


async def _report_state(
    chat: Chat, said: Said, scene: SceneReport, units: list[Unit], calls: list[Incident]
) -> None:
    tx, rest = chat.tx, scene.rest
    is_size_up = scene.act is A.ON_SCENE and len(words(rest)) > 2 and scene.wanted == Wanted()
    await report_states(chat, units, _STATES[scene.act], "" if is_size_up else rest)
    if is_size_up and calls and await reports_from(tx, chat.actor, calls[0]):
        await give_size_up(tx, chat.actor, incident_id=calls[0].id, text=shorten(rest, 2000))
    elif len(words(rest)) > 2 or scene.wanted != Wanted():
        await pass_on(chat, said)


async def _offer_to_cancel(chat: Chat, said: Said, calls: list[Incident]) -> None:
    await pass_on(chat, said)
    rows = [
        [button(f"🛑 {phrases.short_title(call)}", "cancel", call.id, "false", style="danger")]
        for call in calls[:_MOST_OFFERED]
    ]
    lines = [
        Bold(_("Cancel it as a false alarm?")),
        _("Everyone paged will be told to stand down."),
    ]
    await chat.reply(Message(lines, rows))


async def _offer(chat: Chat, said: Said, scene: SceneReport, units: list[Unit]) -> None:
    await pass_on(chat, said)
    names = ", ".join(unit.name for unit in units) if scene.act in _STATES else ""
    label = " · ".join(filter(None, (_(_LABELS[scene.act]), names)))
    await offer_reading(chat, said.text, label)
