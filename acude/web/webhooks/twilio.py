"""Twilio's webhooks. Each is checked, stored, and only then answered."""

from typing import Annotated
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.responses import FileResponse

from acude.bot.twilio import media, webhooks
from acude.bot.twilio.events import SOURCE, message_arrival, report_arrival
from acude.bot.twilio.forms import voice_reply
from acude.handlers.callouts.notices import language_of
from acude.i18n import speaking
from acude.storage import inbox
from acude.storage.outbox import Notice
from acude.web.access import UsesDatabase

router = APIRouter(include_in_schema=False)


async def _signed_form(request: Request, database: UsesDatabase) -> dict[str, str]:
    body = (await request.body()).decode(errors="replace")
    form = dict(parse_qsl(body, keep_blank_values=True))
    if not webhooks.is_signed(
        database.settings,
        path=request.scope["route"].path,
        query=request.scope["query_string"].decode(errors="replace"),
        form=form,
        signature=request.headers.get("X-Twilio-Signature", ""),
    ):
        raise HTTPException(403, "The signature does not match. Check ACUDE_PUBLIC_URL.")
    return form


SignedForm = Annotated[dict[str, str], Depends(_signed_form)]
NoticeId = Annotated[int, Query(gt=0, lt=2**63)]


def _twiml(document: str = "<Response/>") -> Response:
    return Response(document, media_type="text/xml")


@router.post(webhooks.MESSAGE_PATH)
async def receive_message(form: SignedForm, database: UsesDatabase) -> Response:
    async with database.write() as tx:
        await inbox.store(tx, SOURCE, [message_arrival(form)])
    return _twiml()


@router.post(webhooks.STATUS_PATH)
async def receive_status(form: SignedForm, notice: NoticeId, database: UsesDatabase) -> Response:
    async with database.write() as tx:
        await inbox.store(tx, SOURCE, [report_arrival("status", notice, form)])
    return _twiml()


@router.post(webhooks.VOICE_PATH)
async def receive_keys(form: SignedForm, notice: NoticeId, database: UsesDatabase) -> Response:
    async with database.write() as tx:
        await inbox.store(tx, SOURCE, [report_arrival("keys", notice, form)])
        call = await tx.get(Notice, notice)
        language = await language_of(tx, call) if call else database.settings.language
    answer_url = webhooks.callback_url(database.settings, webhooks.VOICE_PATH, notice) or ""
    with speaking(language):
        return _twiml(voice_reply(form.get("Digits", ""), language=language, answer_url=answer_url))


@router.api_route(media.MEDIA_PATH + "/{loan}/{name}", methods=["GET", "HEAD"])
async def lend_file(loan: str, name: str, database: UsesDatabase) -> FileResponse:
    async with database.read() as tx:
        found = await media.on_loan(tx, loan)
    if found is None:
        raise HTTPException(404, "No such file, or its link has expired.")
    path, media_type = found
    return FileResponse(path, media_type=media_type, filename=name)
