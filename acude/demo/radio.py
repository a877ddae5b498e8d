"""The demo's radio: the real bridge, wired to the page instead of to a sound card and relays."""

import asyncio
import base64
import contextlib
import json
import time
from collections.abc import AsyncIterator, Callable, Iterator
from functools import partial

from fastapi import APIRouter, FastAPI
from sse_starlette import EventSourceResponse

from acude.demo.brigade import console_of
from acude.dispatch.core.call_types import all_call_types, topmost
from acude.dispatch.core.tables import Severity
from acude.dispatch.radio.bridges import add_bridge
from acude.dispatch.radio.library import add_tone
from acude.dispatch.radio.recordings import Samples
from acude.dispatch.radio.relay_rules import add_relay_rule
from acude.dispatch.radio.sequences import assign_sequence
from acude.dispatch.radio.tables import Occasion
from acude.hardware.bridge import Bridge
from acude.hardware.config import Audio, Config
from acude.hardware.rig import Rig
from acude.i18n import Language, _, speaking
from acude.people.actors import Actor
from acude.people.stations import all_stations
from acude.storage.database import Database
from acude.storage.transaction import Transaction
from acude.text import fold

_RATE = 24_000
_STATION_TONES = ("two-tone:600.9,788.5,0.6,1.2", "two-tone:707.3,953.7,0.6,1.2", "zvei1:13003")
_TYPE_TONES = {Severity.HIGH: "hi-lo:1200,800,1.5", Severity.MEDIUM: "triangle:900,1"}


def _relay_names() -> dict[str, str]:
    return {"siren": _("Siren"), "lights": _("Lights"), "doors": _("Doors")}


async def _equip(tx: Transaction, actor: Actor) -> str:
    """Returns the bridge's token."""

    async def assign(name: str, spec: str, occasion: Occasion, subjects: list[int]) -> None:
        tone = await add_tone(tx, actor, name=name, spec=spec)
        for subject_id in subjects:
            await assign_sequence(
                tx, actor, occasion=occasion, subject_id=subject_id, tone_ids=[tone.id]
            )

    await assign(_("Attention"), "sine:1000,1.2", Occasion.ATTENTION, [0])
    stations = await all_stations(tx, actor.department.id)
    for station, spec in zip(stations, _STATION_TONES, strict=False):
        await assign(station.name, spec, Occasion.STATION, [station.id])
    families = topmost(await all_call_types(tx, actor.department.id))
    for name, severity in ((_("Alarm"), Severity.HIGH), (_("Alert"), Severity.MEDIUM)):
        ids = [family.id for family in families if family.severity is severity]
        await assign(name, _TYPE_TONES[severity], Occasion.CALL_TYPE, ids)

    bridge, token = await add_bridge(tx, actor, name="Central", announces=True)
    names, rule = _relay_names(), partial(add_relay_rule, tx, actor, bridge_id=bridge.id)
    await rule(relay=names["lights"], pattern="45")
    await rule(relay=names["doors"], pattern="20")
    await rule(relay=names["siren"], pattern="3/1.5x3", severities=[Severity.HIGH])
    lesser = [Severity.LOW, Severity.MEDIUM]
    await rule(relay=names["siren"], pattern="5", severities=lesser, after_seconds=30)
    return token


class DemoRadio:
    """To the bridge it is a speaker and some switches, called from the bridge's threads."""

    rate = _RATE

    def __init__(self, language: Language) -> None:
        self._loop = asyncio.get_running_loop()
        self._viewers: set[asyncio.Queue[dict[str, str] | None]] = set()
        with speaking(language):
            self._labels = {"air": _("On the air"), **_relay_names()}
            self._title = _("Radio and station")
            self._hint = _("Also try /attention, /repeat and /silence")
        self._language = language
        self._on: set[str] = set()

    def mount(self, site: FastAPI) -> None:
        router = APIRouter(include_in_schema=False)
        router.get("/demo/radio")(self._events)
        site.include_router(router)

    @contextlib.asynccontextmanager
    async def running(
        self, database: Database, department_id: int, url: str
    ) -> AsyncIterator[None]:
        relays = {fold(self._labels[lamp]): partial(self._switch, lamp) for lamp in _relay_names()}
        rig = Rig(speaker=self, key=partial(self._switch, "air"), relays=dict(relays))
        stack = contextlib.ExitStack()
        with speaking(self._language):
            async with database.write() as tx:
                token = await _equip(tx, await console_of(tx, department_id))
            config = Config(url=url, token=token, audio=Audio(sample_rate=_RATE))
            bridge = Bridge(config, rig, database.settings.data_dir / "bridge")
            await asyncio.to_thread(stack.enter_context, bridge.running())
        try:
            yield
        finally:
            await asyncio.to_thread(stack.close)
            self._publish(None)

    @contextlib.contextmanager
    def opened(self) -> Iterator[Callable[[Samples], None]]:
        ends_at = 0.0

        def play(samples: Samples) -> None:
            nonlocal ends_at
            sound = {"event": "sound", "data": base64.b64encode(samples.tobytes()).decode()}
            self._loop.call_soon_threadsafe(self._publish, sound)
            # As a sound card would, with a small lead over what is heard.
            ends_at = max(ends_at, time.monotonic()) + len(samples) / _RATE
            time.sleep(max(ends_at - time.monotonic() - 0.3, 0))

        yield play
        time.sleep(max(ends_at - time.monotonic(), 0))

    def _switch(self, lamp: str, on: bool) -> None:
        def show() -> None:
            (self._on.add if on else self._on.discard)(lamp)
            self._publish(self._state())

        self._loop.call_soon_threadsafe(show)

    def _state(self) -> dict[str, str]:
        lamps = [[lamp, label, lamp in self._on] for lamp, label in self._labels.items()]
        state = {"title": self._title, "hint": self._hint, "rate": _RATE, "lamps": lamps}
        return {"event": "state", "data": json.dumps(state)}

    def _publish(self, event: dict[str, str] | None) -> None:
        for viewer in self._viewers:
            # One that has stopped reading loses sound, and nothing else.
            if event is None or event["event"] == "state" or viewer.qsize() < 50:
                viewer.put_nowait(event)

    async def _events(self) -> EventSourceResponse:
        return EventSourceResponse(self._stream())

    async def _stream(self) -> AsyncIterator[dict[str, str]]:
        viewer: asyncio.Queue[dict[str, str] | None] = asyncio.Queue()
        self._viewers.add(viewer)
        try:
            yield self._state()
            while event := await viewer.get():
                yield event
        finally:
            self._viewers.discard(viewer)
