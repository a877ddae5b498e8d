"""Posting each dispatch to X, Mastodon and the like, through Apprise."""

import asyncio
import logging
from datetime import datetime, timedelta

from sqlalchemy import select

from acude.bot.background import BackgroundTasks
from acude.dispatch.core.tables import Incident
from acude.dispatch.public import bulletins
from acude.dispatch.public.tables import Bulletin
from acude.handlers.public.bulletins import as_post
from acude.i18n import speaking
from acude.people.tables import Department
from acude.settings import Settings
from acude.storage.database import Database
from acude.text import shorten

logger = logging.getLogger(__name__)

# X allows 280, and counts an emoji as two.
POST_LIMIT = 270
# After an outage, older dispatches are no longer news.
FRESH_FOR = timedelta(minutes=30)


def apprise_urls(settings: Settings, department_id: int) -> list[str]:
    """An entry written as `3=mastodon://…` is for that department alone."""
    urls = []
    for entry in settings.apprise_urls.get_secret_value().split() if settings.apprise_urls else ():
        owner, _equals, url = entry.partition("=")
        if not owner.isdecimal():
            urls.append(entry)
        elif int(owner) == department_id:
            urls.append(url)
    return urls


class Announcer(BackgroundTasks):
    """At most once: such a post cannot be edited, and a retry may post it twice."""

    def __init__(self, database: Database) -> None:
        super().__init__(database, topic=bulletins.TOPIC)

    async def step(self) -> datetime | None:
        waiting = select(Bulletin).where(Bulletin.to_announce).order_by(Bulletin.id)
        async with self.database.read() as tx:
            if self.tasks or not await tx.first(waiting):
                return None
        async with self.database.write() as tx:
            if not (bulletin := await tx.first(waiting.with_for_update(skip_locked=True))):
                return None
            bulletin.to_announce = False
            department = await tx.load(Department, bulletin.department_id)
            incident = await tx.load(Incident, bulletin.incident_id)
            is_news = incident.is_open and tx.now - bulletin.at < FRESH_FOR
            if not is_news or not await bulletins.is_public(tx, bulletin):
                return tx.now
            with speaking(department.options.language):
                text = shorten((await as_post(tx, bulletin)).text, POST_LIMIT)
        self.start(asyncio.to_thread(_post, apprise_urls(tx.settings, department.id), text))
        return None


def _post(urls: list[str], text: str) -> None:
    from apprise import Apprise

    for url in urls:
        outlet = Apprise()
        if not (outlet.add(url) and outlet.notify(body=text)):
            # The rest of the address holds its secrets.
            logger.warning("A dispatch could not be posted to %s", url.partition("://")[0][:20])
