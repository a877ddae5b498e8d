"""Words from someone on a call that no command carried: they are logged, and go to command."""

from datetime import timedelta

from acude.dispatch.alerts.insisting import insist, settle
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.mayday import open_maydays
from acude.dispatch.scene.seats import ride_to
from acude.dispatch.scene.telling import announce, command_of
from acude.i18n import N_
from acude.people.actors import Actor, record
from acude.storage.outbox import Priority
from acude.storage.transaction import Transaction

# A log entry that reaches command without ringing.
REMARK = "remark"


async def _is_unsettled(tx: Transaction, alert: Alert) -> bool:
    """A real mayday from the same person takes over."""
    incident = await tx.load(Incident, alert.payload["incident"])
    maydays = await open_maydays(tx, alert.department_id)
    return incident.is_active and all(m.member_id != alert.payload["but"] for m in maydays)


CRY = Rule(
    kind="cry_heard",
    title=N_("Words that may be a call for help"),
    is_needed=_is_unsettled,
    widens={Circle.OPERATORS: 2, Circle.DUTY_OFFICER: 2, Circle.CHIEFS: 3},
    every=timedelta(seconds=30),
    priority=Priority.MAYDAY,
)


async def pass_words_on(
    tx: Transaction, actor: Actor, incident: Incident, text: str, *, quietly: bool = False
) -> None:
    """It refuses nothing, since it is what happens when all else has."""
    ride = await ride_to(tx, incident, actor.member_id)
    kind = REMARK if quietly else "message_from_unit" if ride else "message"
    told = await command_of(tx, incident)
    await announce(tx, actor, incident, told, kind, text=text, unit=ride and ride.unit_id)


async def pass_cry_on(
    tx: Transaction, actor: Actor, incident: Incident, text: str, *, evacuate: bool
) -> None:
    """Ring command until someone answers: whoever cried out may never tap to confirm."""
    entry = record(tx, actor, "cry", incident_id=incident.id, text=text)
    await tx.flush()
    await insist(
        tx,
        CRY,
        department_id=incident.department_id,
        subject=_subject(actor, incident),
        incident_id=incident.id,
        payload={"entry": entry.id, "evacuate": evacuate, "but": actor.member_id},
        again=True,
    )
    await show_change(tx, incident)


async def end_cry(tx: Transaction, actor: Actor, incident: Incident) -> bool:
    """Stop the ringing about this person's words. False if there was none."""
    subject = _subject(actor, incident)
    return await settle(tx, CRY, department_id=incident.department_id, subject=subject) is not None


def _subject(actor: Actor, incident: Incident) -> str:
    return f"cry:{incident.id}:{actor.member_id}"
