"""Making the documents that were ordered, outside any transaction, and queueing them."""

import asyncio
import logging
from dataclasses import replace
from datetime import datetime, timedelta

from sqlalchemy import select

from acude.errors import RefusalError
from acude.handlers.core.chat import REPLY
from acude.handlers.core.message import Bold, File, Message, button
from acude.handlers.reports.sheets import sheet_of
from acude.i18n import _, speaking
from acude.people.actors import Actor, system_actor
from acude.reports.catalogue import make_request
from acude.reports.formats import Format, as_json, figure_lines
from acude.reports.orders import SHEET, TOPIC
from acude.reports.pool import Product, make_file, make_report
from acude.reports.request import Window
from acude.reports.tables import ReportOrder
from acude.storage.database import Database, is_outage
from acude.storage.outbox import Outgoing, Priority, enqueue
from acude.storage.schema import Json
from acude.storage.uploads import add_upload, save_content
from acude.storage.worker import Worker
from acude.text import shorten

logger = logging.getLogger(__name__)

_LIFETIME = timedelta(hours=12)
_MOST_FOUND = 5


class OrderWorker(Worker):
    def __init__(self, database: Database) -> None:
        super().__init__(database, topic=TOPIC)
        self._making: asyncio.Task[Product] | None = None

    def stop(self) -> None:
        """An order that is cut short is made again at the next start."""
        super().stop()
        if self._making:
            self._making.cancel()

    async def step(self) -> datetime | None:
        async with self.database.read() as tx:
            order = await tx.first(select(ReportOrder).order_by(ReportOrder.id))
            if order is None:
                return None
            actor = await system_actor(tx, order.department_id)
        with speaking(actor.department.options.language):
            try:
                await self._fill(order, actor)
            except RefusalError as refusal:
                await self._give_up(order, str(refusal))
            except asyncio.CancelledError:
                if not self.is_stopping:
                    raise
            except Exception as error:
                if is_outage(error):
                    raise
                logger.exception("The report %s could not be made", order.report)
                await self._give_up(order, _("The report could not be made."))
        return self.clock.now()

    async def _fill(self, order: ReportOrder, actor: Actor) -> None:
        self._making = asyncio.create_task(self._make(order, actor))
        product = await self._making
        saved = await asyncio.to_thread(save_content, self.database.settings, product.content)
        async with self.database.write(order.department_id) as tx:
            # Another node may have sent it meanwhile.
            if waiting := await tx.get(ReportOrder, order.id):
                await tx.delete(waiting)
                upload = await add_upload(
                    tx, saved, department_id=order.department_id, name=product.file_name
                )
                message = replace(_caption(order, product), file=File.stored(upload))
                await enqueue(tx, _notices(order, message))

    async def _make(self, order: ReportOrder, actor: Actor) -> Product:
        form = Format(order.format)
        if order.report == SHEET:
            async with self.database.read() as tx:
                sheet = await sheet_of(tx, actor, order.arguments["incident"])
            return await make_file(self.database, actor, sheet, form)
        today = actor.department.local(self.clock.now()).date()
        request = make_request(order.report, today, **order.arguments)
        return await make_report(
            self.database, actor, request, form, window=Window(size=_MOST_FOUND)
        )

    async def _give_up(self, order: ReportOrder, reason: str) -> None:
        async with self.database.write(order.department_id) as tx:
            if waiting := await tx.get(ReportOrder, order.id):
                await tx.delete(waiting)
                await enqueue(tx, _notices(order, Message([reason])) if order.member_id else [])


def _caption(order: ReportOrder, product: Product) -> Message:
    """The main figures, for whoever does not open the file or cannot receive one."""
    document, arguments = product.document, order.arguments
    lines = [
        Bold(f"📊 {document.title}"),
        document.subtitle,
        *figure_lines(replace(document, facts=[])),
    ]
    if order.report == "history":
        lines += ["", *map(_found, as_json(document)["list"])]
    other, label = (Format.XLSX, "Excel") if order.format == Format.PDF else (Format.PDF, "PDF")
    if order.report != SHEET and not arguments["text"]:
        return Message(
            lines, [[button(label, "report_of", order.report, other, arguments["period"])]]
        )
    if order.report == SHEET and order.member_id:
        return Message(lines, [[button(label, "final_sheet", arguments["incident"], other)]])
    return Message(lines)


def _found(call: Json) -> str:
    parts = (call["received_at"][:10], call["number"], call["type"], call["address"])
    return shorten(" · ".join(filter(None, parts)), 120)


def _notices(order: ReportOrder, message: Message) -> list[Outgoing]:
    return [
        Outgoing(
            department_id=order.department_id,
            member_id=reader.get("member"),
            kind=REPLY,
            payload=message.to_json(),
            channel=order.channel,
            address=reader["address"],
            priority=Priority.REMINDER,
            lifetime=_LIFETIME,
        )
        for reader in order.readers
    ]
