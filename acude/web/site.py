"""Assembling the HTTP application."""

from collections.abc import Callable

from fastapi import FastAPI

from acude import __version__
from acude.storage.database import Database
from acude.web import health, metrics
from acude.web.api import aid, incidents, long_calls, national, queue, records, reports, scene
from acude.web.devices import iclock, radio, trackers
from acude.web.health import Health
from acude.web.limits import BodyLimit
from acude.web.panel.mounting import mount_panel
from acude.web.public import aml, feeds, link
from acude.web.refusals import explain_refusals
from acude.web.webhooks import telegram, twilio


def build_site(database: Database, check_health: Callable[..., Health]) -> FastAPI:
    # The interactive documentation pages load from a CDN, so only the description is served.
    site = FastAPI(title="Acude", version=__version__, docs_url=None, redoc_url=None)
    site.state.database = database
    site.state.check_health = check_health
    site.add_middleware(BodyLimit)
    explain_refusals(site)
    site.include_router(health.router)
    site.include_router(metrics.router)
    site.include_router(incidents.router, prefix="/api/v1")
    site.include_router(records.router, prefix="/api/v1")
    site.include_router(reports.router, prefix="/api/v1")
    site.include_router(radio.api, prefix="/api/v1")
    site.include_router(radio.link)
    site.include_router(scene.router, prefix="/api/v1")
    site.include_router(queue.router, prefix="/api/v1")
    site.include_router(long_calls.router, prefix="/api/v1")
    site.include_router(aid.router, prefix="/api/v1")
    site.include_router(national.router, prefix="/api/v1")
    site.include_router(trackers.router)
    site.include_router(iclock.router)
    site.include_router(aml.router, prefix="/api/v1")
    site.include_router(link.router)
    site.include_router(feeds.router)
    site.include_router(telegram.router)
    if database.settings.twilio_account_sid:
        site.include_router(twilio.router)
    mount_panel(site)
    return site
