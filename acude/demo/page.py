"""The demo's page, and the routes behind it."""

import asyncio
import json
from collections.abc import AsyncIterator, Mapping
from pathlib import Path

from fastapi import APIRouter, FastAPI, HTTPException, Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel, Field
from sse_starlette import EventSourceResponse
from starlette.routing import Route

from acude.demo.board import board_of
from acude.demo.brigade import NAME, STATIONS
from acude.demo.doors import open_doors
from acude.demo.phones import Phone
from acude.demo.simulators.pair import Simulators
from acude.demo.simulators.provider import Fields
from acude.demo.storm import play_storm
from acude.demo.switches import Switches
from acude.i18n import Language, _, speaking
from acude.storage.database import COMMITTED, Database
from acude.storage.filetypes import media_type_of

_STATIC = Path(__file__).parent / "static"
_FRAME_SECONDS = 0.08


class Typed(BaseModel):
    text: str = Field(min_length=1, max_length=4096)


class Pressed(BaseModel):
    message: str
    data: str


class Switched(BaseModel):
    on: bool


def _words() -> Fields:
    call = _("/call")
    return {
        "department": NAME,
        "tagline": _("The real service, on simulated phones. Nothing leaves this computer."),
        "steps": [
            _("Write a call in your own words"),
            _("Tap Dispatch"),
            _("Tap Going on a phone"),
            _("Watch the crew gather"),
        ],
        "owners": {
            "operator": ["Carla Medina", _("Operator")],
            "ana": ["Ana Rojas", _("Driver")],
            "luis": ["Luis Soto", _("Officer")],
            "marta": ["Marta Quilodrán", _("Firefighter")],
            "citizen": ["Rosa Pino", _("Citizen")],
            "group": [STATIONS[0], _("The station's group")],
        },
        "suggestions": [
            [_("🔥 House fire"), _("a house is on fire at prat and freire, people inside")],
            [_("🌾 Brush"), "10-2 Los Aromos 450"],
            [_("❓ Guide me"), call],
            [_("🏫 School"), _("/building")],
            # With no text to send, it starts the storm.
            [f"🌩 {_('Storm')}", ""],
        ],
        "message": _("Message"),
        "send": _("Send"),
        "attach": _("Send a photo or a file"),
        "quiet": _("No calls"),
        "start": _(
            "Write below what is happening and where, as you would say it. Or tap an example."
        ),
        "boardTitle": _("The call, live"),
        "boardEmpty": _("Once a call is dispatched, you will see here who is coming."),
        "going": _("going"),
        "minimum": _("minimum"),
        "legend": {
            "accepted": _("Coming"),
            "declined": _("Not coming"),
            "pending": _("Waiting"),
            "unreachable": _("Not reached"),
        },
        "log": _("Log"),
        "switches": {"group": "👥 " + _("Group"), "citizen": "🙋 " + _("Citizen")},
        "panel": _("Open the panel"),
        "sound": _("Sound"),
        "internet": _("Internet"),
        "noInternet": _("No internet: pages leave by the modem, and phones write by SMS."),
        "mute": _("Mute this phone"),
        "dismiss": _("Tap to stop"),
        "offline": _("The demo has stopped."),
    }


class DemoPage:
    def __init__(
        self,
        database: Database,
        simulators: Simulators,
        phones: Mapping[str, Phone],
        switches: Switches,
        *,
        department_id: int,
        language: Language,
    ) -> None:
        self._database = database
        self._phones = phones
        self._switches = switches
        self._simulators = simulators
        self._department_id = department_id
        self._language = language
        self._viewers: set[asyncio.Event] = set()
        self._is_closing = False
        for provider in simulators.online:
            provider.on_change.append(self._wake_viewers)
        simulators.modem.on_change.append(self._wake_viewers)

    def mount(self, site: FastAPI) -> None:
        router = APIRouter(include_in_schema=False)
        router.get("/demo/state")(self._state)
        router.get("/demo/events")(self._events)
        router.post("/demo/phones/{name}/say", status_code=204)(self._say)
        router.post("/demo/phones/{name}/press", status_code=204)(self._press)
        router.post("/demo/phones/{name}/file", status_code=204)(self._send_file)
        router.post("/demo/phones/{name}/mute", status_code=204)(self._mute)
        router.post("/demo/phones/{name}/dismiss", status_code=204)(self._dismiss)
        router.post("/demo/internet", status_code=204)(self._switch_internet)
        router.post("/demo/storm", status_code=204)(self._storm)
        router.get("/demo/files/{file_id}")(self._file)
        site.include_router(router)
        # Ahead of the panel, which would otherwise have the front page.
        site.router.routes.insert(0, Route("/", self._index))
        open_doors(site, self._database, self._department_id)
        site.mount("/demo/static", StaticFiles(directory=_STATIC))

    def close(self) -> None:
        self._is_closing = True
        self._wake_viewers()

    def _wake_viewers(self) -> None:
        for viewer in self._viewers:
            viewer.set()

    async def _index(self, _request: Request) -> FileResponse:
        return FileResponse(
            _STATIC / "index.html", headers={"Content-Security-Policy": "default-src 'self'"}
        )

    async def _state(self) -> Fields:
        with speaking(self._language):
            async with self._database.read() as tx:
                board = await board_of(tx, self._department_id)
                phones = {name: phone.screen() for name, phone in self._phones.items()}
                await self._switches.add_to(tx, phones)
            return {
                "language": self._language,
                "words": _words(),
                "phones": phones,
                "board": board,
                "internet": self._simulators.has_internet,
            }

    async def _events(self) -> EventSourceResponse:
        return EventSourceResponse(self._frames())

    async def _frames(self) -> AsyncIterator[str]:
        changed, last = asyncio.Event(), ""
        self._viewers.add(changed)
        self._database.listen(COMMITTED, changed)
        try:
            while not self._is_closing:
                changed.clear()
                # A viewer who leaves must not cut a database read short.
                frame = json.dumps(await asyncio.shield(self._state()))
                if frame != last:
                    yield frame
                last = frame
                await asyncio.sleep(_FRAME_SECONDS)
                await changed.wait()
        finally:
            self._viewers.discard(changed)
            self._database.stop_listening(COMMITTED, changed)

    def _phone(self, name: str) -> Phone:
        if name not in self._phones:
            raise HTTPException(404, "No such phone.")
        return self._phones[name]

    async def _say(self, name: str, typed: Typed) -> None:
        if not self._switches.say_by_sms(name, typed.text):
            await self._phone(name).say(typed.text)

    async def _mute(self, name: str, switched: Switched) -> None:
        self._phone(name)
        (self._switches.muted.add if switched.on else self._switches.muted.discard)(name)
        self._wake_viewers()

    async def _dismiss(self, name: str) -> None:
        self._phone(name)
        self._switches.dismiss_alarm(name)
        self._wake_viewers()

    async def _switch_internet(self, switched: Switched) -> None:
        self._simulators.set_internet(works=switched.on)
        self._wake_viewers()

    async def _press(self, name: str, pressed: Pressed) -> None:
        await self._phone(name).press(pressed.message, pressed.data)

    async def _send_file(self, name: str, request: Request, filename: str = "") -> None:
        content = await request.body()
        media_type = media_type_of(content) or "application/octet-stream"
        await self._phone(name).send_file(content, media_type, filename)

    async def _storm(self) -> None:
        with speaking(self._language):
            async with self._database.write(self._department_id) as tx:
                await play_storm(tx, self._department_id)
        await self._phone("operator").say("/cola" if self._language == "es" else "/queue")

    async def _file(self, file_id: str) -> Response:
        file = (self._simulators.telegram.files | self._simulators.twilio.files).get(file_id)
        if file is None:
            raise HTTPException(404, "No such file.")
        media_type = media_type_of(file.content) or "application/octet-stream"
        return Response(file.content, media_type=media_type)
