"""Advanced Mobile Location messages, as a national partner forwards them."""

from urllib.parse import parse_qsl

from fastapi import APIRouter, Request
from pydantic import BaseModel

from acude.dispatch.public.aml import read_aml
from acude.dispatch.public.callers import receive_aml
from acude.web.access import Caller

router = APIRouter(tags=["callers"])


class AmlReceipt(BaseModel):
    # False if it lacked a position or a number, and so was not kept.
    usable: bool
    # The open call from that number, if there is one yet.
    incident_id: int | None = None


@router.post("/aml")
async def forward_aml(caller: Caller, request: Request) -> AmlReceipt:
    """A form: AML's HTTPS fields, or an AML SMS as `text` with its sender as `device_number`."""
    form = dict(parse_qsl((await request.body()).decode(errors="replace")))
    number, reading = form.get("device_number", "").strip()[:50], read_aml(form)
    if reading is None or not number:
        return AmlReceipt(usable=False)
    async with caller.acting() as (tx, actor):
        incident = await receive_aml(tx, actor, number=number, reading=reading)
    return AmlReceipt(usable=True, incident_id=incident.id if incident else None)
