"""A unit's next steps as buttons, and what pressing or typing one does."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.access import speaks_for
from acude.dispatch.scene.movements import UncheckedError, may_confirm, report_unit
from acude.dispatch.scene.seats import assignment_of, ride_of
from acude.errors import ConflictError
from acude.fleet.tables import Unit
from acude.fleet.tables import UnitState as S
from acude.fleet.units import is_ambulance
from acude.handlers.card.screens import pressed_on_card, show
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Button, Message, button
from acude.handlers.core.registry import on_button
from acude.handlers.scene.standing import state_line
from acude.i18n import N_, _
from acude.people.actors import Actor
from acude.people.roles import Permission
from acude.storage.transaction import Transaction

_LABELS = {
    S.EN_ROUTE: N_("🚒 En route"),
    S.REFUSED: N_("🚫 It cannot go"),
    S.ON_SCENE: N_("📍 On scene"),
    S.TO_HOSPITAL: N_("🚑 To hospital"),
    S.AT_HOSPITAL: N_("🏥 At the hospital"),
    S.HANDED_OVER: N_("🤲 Patient handed over"),
    S.RETURNING: N_("↩️ Returning"),
    S.RESTOCKING: N_("⛽ Restocking"),
    S.IN_QUARTERS: N_("🏠 In quarters"),
    S.AVAILABLE: N_("✅ Water, fuel and supplies OK"),
    S.OUT_OF_SERVICE: N_("⛔ Out of service"),
}
# The usual one first.
_NEXT = {
    S.AVAILABLE: (S.RESTOCKING, S.OUT_OF_SERVICE),
    S.PRE_ALERTED: (S.OUT_OF_SERVICE,),
    S.DISPATCHED: (S.EN_ROUTE, S.REFUSED),
    S.REFUSED: (S.AVAILABLE, S.OUT_OF_SERVICE),
    S.EN_ROUTE: (S.ON_SCENE, S.RETURNING),
    S.ON_SCENE: (S.RETURNING, S.RESTOCKING),
    S.TO_HOSPITAL: (S.AT_HOSPITAL, S.RETURNING),
    S.AT_HOSPITAL: (S.HANDED_OVER, S.RETURNING),
    S.HANDED_OVER: (S.RETURNING, S.AVAILABLE),
    S.RETURNING: (S.IN_QUARTERS, S.RESTOCKING),
    S.RESTOCKING: (S.IN_QUARTERS, S.ON_SCENE, S.AVAILABLE),
    S.IN_QUARTERS: (S.AVAILABLE, S.RESTOCKING, S.OUT_OF_SERVICE),
    S.OUT_OF_SERVICE: (S.AVAILABLE,),
}
_COURSE = (
    S.DISPATCHED,
    S.EN_ROUTE,
    S.ON_SCENE,
    S.TO_HOSPITAL,
    S.AT_HOSPITAL,
    S.HANDED_OVER,
    S.RETURNING,
    S.RESTOCKING,
    S.IN_QUARTERS,
)


def step_button(unit: Unit, incident_id: int | None, to: S, *, first: bool = True) -> Button:
    is_check = unit.status in _COURSE or to is not S.AVAILABLE
    label = _(_LABELS[to]) if is_check else _("✅ In service")
    return button(
        label,
        "step",
        incident_id or 0,
        unit.id,
        unit.status,
        to,
        style="success" if first else None,
    )


async def step_rows(tx: Transaction, actor: Actor | None, unit: Unit) -> list[list[Button]]:
    """The usual step has a row to itself, for a gloved finger."""
    held = await assignment_of(tx, unit)
    if actor is None or not await speaks_for(tx, actor, unit, held):
        return []
    steps = list(_NEXT.get(unit.status, ()))
    if unit.status is S.ON_SCENE and await is_ambulance(tx, unit):
        steps = [S.TO_HOSPITAL, S.RETURNING]
    is_over = held is None or not (await tx.load(Incident, held.incident_id)).is_active
    if is_over:
        steps = [step for step in steps if step is not S.ON_SCENE]
    if held and is_over and actor.may(Permission.DISPATCH) and S.AVAILABLE not in steps:
        steps.append(S.AVAILABLE)
    if held and not await may_confirm(tx, actor, unit, held):
        steps = [step for step in steps if step is not S.AVAILABLE]
    incident_id = held.incident_id if held else None
    buttons = [
        step_button(unit, incident_id, to, first=to is steps[0] and unit.status is not S.AVAILABLE)
        for to in steps
    ]
    return [buttons[:1], buttons[1:]]


@on_button("step")
async def take_step(chat: Chat, incident_id: int, unit_id: int, shown: S, to: S) -> None:
    unit = await chat.tx.find(Unit, unit_id, department_id=chat.department_id)
    state = unit.status
    is_behind = state in _COURSE and to in _COURSE and _COURSE.index(to) < _COURSE.index(state)
    # A button for a unit on no call must not act on the call that it has since been sent to.
    if state is not shown and state is not to and (is_behind or not incident_id):
        raise ConflictError(
            _("That button is old. Now: {state}", state=state_line(chat.actor.department, unit))
        )
    await report(chat, unit, to, incident_id=incident_id or None, checked=True)


async def report(
    chat: Chat,
    unit: Unit,
    to: S,
    *,
    incident_id: int | None = None,
    checked: bool = False,
    reason: str = "",
) -> None:
    tx, actor = chat.tx, chat.actor
    held = await assignment_of(tx, unit)
    was = unit.status
    try:
        await report_unit(
            tx,
            actor,
            unit_id=unit.id,
            state=to,
            incident_id=incident_id,
            checked=checked,
            reason=reason,
            at=chat.incoming.at,
        )
    except UncheckedError as question:
        await chat.reply(
            Message([str(question)], [[step_button(unit, held.incident_id if held else None, to)]])
        )
        return
    said = state_line(actor.department, unit)
    if unit.status is was:
        said = f"{_(_LABELS[to])} · {said}"
    is_riding = held is not None and await ride_of(tx, actor.member_id) is held
    if held and await pressed_on_card(chat):
        chat.toast = said
        await show(
            chat,
            held.incident_id,
            *([] if held.released_at and not held.has_left else ["unit", unit.id]),
        )
    elif held and is_riding and not chat.incoming.in_group:
        if chat.pressed_message:
            await chat.reply(said, in_place=True)
        await show(chat, held.incident_id, "unit", unit.id, anew=True)
    else:
        rows = await step_rows(tx, actor, unit) if chat.incoming.button else []
        await chat.reply(Message([said], rows), in_place=True)
