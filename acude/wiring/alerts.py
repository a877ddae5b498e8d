"""Every kind of alert that rings until it is answered. Each rule stands beside its feature."""

from acude.dispatch.alerts import failures
from acude.dispatch.callouts import paging
from acude.dispatch.files import voice_notes

ALERTS = [
    voice_notes.UNHEARD,
    paging.UNCREWED,
    failures.WORK_FAILING,
]
