"""What the operator has picked for an incident, over and above the proposal."""

from pydantic import BaseModel

from acude.dispatch.core.tables import Incident


class Choices(BaseModel):
    # Question id to the position of its answer.
    answers: dict[int, int] = {}
    # Set by hand, so that choosing a type no longer changes it.
    own_severity: bool = False
    # The types that the call's words fit equally well, until the operator picks one.
    types_in_doubt: list[int] = []
    # None leaves it to the proposal.
    units: set[int] | None = None
    stations: set[int] | None = None
    picked: set[int] = set()
    left_out: set[int] = set()
    stations_sent: set[int] = set()
    # The ids of the units of which the operator knows that they cannot be crewed.
    known_short: set[int] = set()
    # Its crew is with its unit or at the station, or it waits for one: no wave is sent.
    sends_no_waves: bool = False
    # While it waits: the free unit that was last put to the operator, and since when it is free.
    offered: str = ""
    # On pre-alert for this call.
    alerted_units: set[int] = set()
    alerted_members: set[int] = set()


def choices_of(incident: Incident) -> Choices:
    return Choices.model_validate(incident.stored_choices)


def choose(incident: Incident, **changes: object) -> None:
    changed = choices_of(incident).model_copy(update=changes)
    incident.stored_choices = changed.model_dump(mode="json", exclude_defaults=True)
