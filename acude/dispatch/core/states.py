"""The life of an incident."""

from enum import StrEnum

from acude.i18n import N_


class IncidentState(StrEnum):
    INTAKE = "intake"
    CREATED = "created"
    CALLED_OUT = "called_out"
    IN_PROGRESS = "in_progress"
    # Its commander has said that it is over; crews may still be out.
    CLOSED = "closed"
    FINISHED = "finished"
    SIGNED = "signed"
    CANCELLED = "cancelled"
    ABORTED = "aborted"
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
    IncidentState.CALLED_OUT: {
        IncidentState.IN_PROGRESS,
        IncidentState.CANCELLED,
        IncidentState.CLOSED,
    },
    IncidentState.IN_PROGRESS: {IncidentState.ABORTED, IncidentState.CLOSED},
    # With no departure reported there is no return to wait for.
    IncidentState.CLOSED: {IncidentState.FINISHED, IncidentState.SIGNED},
    IncidentState.FINISHED: {IncidentState.SIGNED},
}

# Open and numbered: what members can see.
ACTIVE = (IncidentState.CREATED, IncidentState.CALLED_OUT, IncidentState.IN_PROGRESS)
OPEN = (IncidentState.INTAKE, *ACTIVE)
CALLED_OFF = (IncidentState.CANCELLED, IncidentState.ABORTED)

STATE_NAMES = {
    IncidentState.INTAKE: N_("being taken"),
    IncidentState.CREATED: N_("recorded"),
    IncidentState.CALLED_OUT: N_("dispatched"),
    IncidentState.IN_PROGRESS: N_("in progress"),
    IncidentState.CLOSED: N_("closed"),
    IncidentState.FINISHED: N_("finished"),
    IncidentState.SIGNED: N_("signed"),
    IncidentState.ABORTED: N_("aborted"),
    IncidentState.CANCELLED: N_("cancelled"),
    IncidentState.DISCARDED: N_("discarded"),
    IncidentState.MERGED: N_("merged with another"),
}
