"""A storm for the visitor to play: a general alert, and more calls than there are units."""

from acude.demo.brigade import console_of
from acude.dispatch.calls import general_alert, intake
from acude.dispatch.calls.queue import found_no_unit
from acude.dispatch.calls.sending import dispatch_incident
from acude.dispatch.core.call_types import call_type_coded
from acude.i18n import N_, _
from acude.storage.transaction import Transaction

# Each is a code, an address and who is in danger.
_CALLS = (
    *(("10-7", f"Prat {door}", "") for door in (100, 500, 900)),
    *(("10-7", f"Freire {door}", "") for door in (150, 550, 950)),
    *(("10-3", f"Los Aromos {door}", "") for door in (100, 450, 800)),
    ("10-3", "Costanera 300", N_("An old woman, cut off by the water")),
)


async def play_storm(tx: Transaction, department_id: int) -> None:
    """It does nothing while a general alert is in force."""
    if await general_alert.general_alert_of(tx, department_id):
        return
    actor = await console_of(tx, department_id)
    await general_alert.declare_general_alert(tx, actor, reason=_("Storm"))
    for code, address, people in _CALLS:
        call = await intake.open_intake(tx, actor)
        await intake.edit_incident(
            tx,
            actor,
            incident_id=call.id,
            texts={"address": address, "people_in_danger": people and _(people)},
            call_type_id=(await call_type_coded(tx, department_id, code)).id,
        )
        act = intake.record_incident if await found_no_unit(tx, call) else dispatch_incident
        await act(tx, actor, incident_id=call.id)
