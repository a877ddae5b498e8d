"""The routes that bridges call, and the radio's part of the API."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response
from pydantic import BaseModel

from acude.dispatch.radio import sounding
from acude.dispatch.radio.bridges import bridge_with_token, bridges_in_use
from acude.dispatch.radio.library import recording_digests, recording_of
from acude.dispatch.radio.protocol import PREFIX, Orders, OrdersWanted, Receipt, Report
from acude.dispatch.radio.reports import hear_report
from acude.dispatch.radio.tables import Bridge
from acude.hardware.switchboard import Switchboard
from acude.people.roles import Permission
from acude.web.access import Bearer, Caller, UsesDatabase, no_token

link = APIRouter(prefix=PREFIX, tags=["bridge"])
api = APIRouter(tags=["radio"])


def _refused() -> HTTPException:
    return no_token("acude bridge add")


async def _token(credentials: Bearer) -> str:
    if credentials is None:
        raise _refused()
    return credentials.credentials


Token = Annotated[str, Depends(_token)]


async def _bridge(database: UsesDatabase, token: Token) -> Bridge:
    async with database.read() as tx:
        bridge = await bridge_with_token(tx, token)
    if bridge is None:
        raise _refused()
    return bridge


CallingBridge = Annotated[Bridge, Depends(_bridge)]


@link.post("/orders")
async def wait_for_orders(request: Request, token: Token, wanted: OrdersWanted) -> Orders:
    """Held for up to 20 seconds, until there is something to play or to stop."""
    switchboard: Switchboard = request.app.state.switchboard
    orders = await switchboard.hold(token, wanted)
    if orders is None:
        raise _refused()
    return orders


@link.post("/report")
async def take_report(
    database: UsesDatabase, caller: CallingBridge, token: Token, report: Report
) -> Receipt:
    """What the bridge has and what it did. A minute without one and it counts as offline."""
    async with database.write(caller.department_id) as tx:
        bridge = await bridge_with_token(tx, token)
        if bridge is None:
            raise _refused()
        await hear_report(tx, bridge, report)
        recordings = await recording_digests(tx, bridge.department_id)
    return Receipt(name=bridge.name, recordings=recordings)


@link.get("/recordings/{digest}", response_class=Response)
async def read_recording(
    database: UsesDatabase,
    caller: CallingBridge,
    digest: Annotated[str, Path(pattern="^[0-9a-f]{64}$")],
) -> Response:
    async with database.read() as tx:
        wav = await recording_of(tx, caller.department_id, digest)
    return Response(wav, media_type="audio/wav")


class BridgeView(BaseModel):
    name: str
    online: bool
    seen_at: datetime | None
    problems: list[str]


def _views(bridges: list[Bridge]) -> list[BridgeView]:
    return [
        BridgeView(name=b.name, online=b.is_online, seen_at=b.seen_at, problems=b.problems)
        for b in bridges
    ]


@api.get("/radio/bridges")
async def read_bridges(caller: Caller) -> list[BridgeView]:
    async with caller.acting(writes=False) as (tx, actor):
        actor.require(Permission.DISPATCH)
        return _views(await bridges_in_use(tx, actor.department.id))


@api.post("/radio/attention", status_code=202)
async def sound_attention(caller: Caller) -> list[BridgeView]:
    """Answers with the bridges that were asked."""
    async with caller.acting() as (tx, actor):
        bridges = await sounding.sound_attention(tx, actor)
    return _views(bridges)


@api.post("/radio/silence", status_code=202)
async def silence_bridges(caller: Caller) -> list[BridgeView]:
    """Stops every tone and relay that is under way or queued."""
    async with caller.acting() as (tx, actor):
        bridges = await sounding.silence_bridges(tx, actor)
    return _views(bridges)


@api.post("/incidents/{incident_id}/radio", status_code=202)
async def repeat_dispatch(caller: Caller, incident_id: int) -> list[BridgeView]:
    """Plays the call's tones and voice again."""
    async with caller.acting() as (tx, actor):
        bridges = await sounding.repeat_dispatch(tx, actor, incident_id=incident_id)
    return _views(bridges)
