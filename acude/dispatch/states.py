"""The life of an incident."""

from enum import StrEnum

from acude.i18n import N_


class IncidentState(StrEnum):
    INTAKE = "intake"
    CREATED = "created"
    CALLED_OUT = "called_out"
    CLOSED = "closed"
    CANCELLED = "cancelled"
    DISCARDED = "discarded"
    MERGED = "merged"


MOVES: dict[IncidentState, set[IncidentState]] = {
    IncidentState.INTAKE: {IncidentState.CREATED, IncidentState.DISCARDED, IncidentState.MERGED},
    IncidentState.CREATED: {
        IncidentState.CALLED_OUT,
        IncidentState.CANCELLED,
        IncidentState.CLOSED,
        IncidentState.MERGED,
    },
    IncidentState.CALLED_OUT: {IncidentState.CANCELLED, IncidentState.CLOSED},
}

OPEN = tuple(MOVES)
# Open and numbered: what members can see.
ACTIVE = tuple(state for state in OPEN if state is not IncidentState.INTAKE)

STATE_NAMES = {
    IncidentState.INTAKE: N_("being taken"),
    IncidentState.CREATED: N_("recorded"),
    IncidentState.CALLED_OUT: N_("dispatched"),
    IncidentState.CLOSED: N_("closed"),
    IncidentState.CANCELLED: N_("cancelled"),
    IncidentState.DISCARDED: N_("discarded"),
    IncidentState.MERGED: N_("merged with another"),
}
