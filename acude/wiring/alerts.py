"""Every kind of alert that rings until it is answered. Each rule stands beside its feature."""

from acude.buildings import emergencies
from acude.dispatch.agencies import requests as agencies
from acude.dispatch.aid import ringing
from acude.dispatch.alerts import failures
from acude.dispatch.callouts import old_calls, shortage, stand_downs
from acude.dispatch.calls import queue
from acude.dispatch.files import voice_notes
from acude.dispatch.public import reports
from acude.dispatch.readiness import cover, no_shows
from acude.dispatch.scene import evacuation, hearing, mayday, movements, reliefs, supplies, tours
from acude.operations import watchdog

ALERTS = [
    mayday.MAYDAY,
    hearing.CRY,
    evacuation.EVACUATION,
    evacuation.UNACCOUNTED,
    voice_notes.UNHEARD,
    emergencies.UNATTENDED,
    reports.REPORT_WAITING,
    ringing.AID_WANTED,
    agencies.AGENCY_WANTED,
    stand_downs.STAND_DOWN_LOST,
    old_calls.OLD_CALL,
    shortage.UNCREWED,
    shortage.NOT_LEFT,
    *queue.WAITING.values(),
    tours.TOO_LONG,
    reliefs.RELIEF_DUE,
    supplies.SUPPLY_WANTED,
    movements.NOT_READY,
    no_shows.ARE_YOU_COMING,
    no_shows.UNCOVERED,
    cover.SWAP_WAITING,
    failures.WORK_FAILING,
    watchdog.PAGES_FAILING,
]
