"""Setting the demo up: simulators, a brigade, the real service and the page."""

import tempfile
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from sqlalchemy import select

from acude.app import Service, listen_on
from acude.clock import Clock
from acude.demo.brigade import GROUP_ID, STATIONS, Volunteer, found_brigade, generate_volunteers
from acude.demo.crowd import Crowd
from acude.demo.page import DemoPage
from acude.demo.phones import Phone, TelegramPhone, WhatsAppPhone
from acude.demo.pupils import Pupils
from acude.demo.radio import DemoRadio
from acude.demo.shifts import stage_shifts
from acude.demo.simulators.pair import IsolatedSettings, Simulators, running_simulators
from acude.demo.support import add_support
from acude.demo.switches import Switches
from acude.demo.turnout import turning_out
from acude.i18n import Language
from acude.people.alarms import new_topic
from acude.people.tables import Member
from acude.storage.database import Database
from acude.storage.opening import open_database


@dataclass(frozen=True)
class Stage:
    url: str
    api_token: str


@asynccontextmanager
async def running_demo(*, port: int, language: Language = "es") -> AsyncIterator[Stage]:
    """Its data lives in a temporary folder, and goes with it."""
    async with AsyncExitStack() as stack:
        listener = stack.enter_context(listen_on("127.0.0.1", port))
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="acude-demo-")))
        simulators = await stack.enter_async_context(running_simulators(Clock()))
        given = simulators.settings_for(folder, url)
        given |= simulators.alarm_settings() | simulators.modem_settings()
        simulators.modem.latency, simulators.modem.ring_seconds = 2, 6
        settings = IsolatedSettings(**given, language=language)
        database = await stack.enter_async_context(open_database(settings))

        volunteers = generate_volunteers()
        department_id, token = await found_brigade(database, volunteers, language)
        await add_support(database, department_id)
        phones, crowd = _hand_out_phones(simulators, volunteers)
        await _note_blocked(database, simulators)
        await _set_up_alarms(database, simulators, volunteers)
        pupils = Pupils(simulators.telegram)
        await pupils.enrol(database, department_id, cast(TelegramPhone, phones["citizen"]).person)
        stack.callback(pupils.dismiss)
        await stage_shifts(database, department_id, undecided_ref=volunteers[2].ref)
        service = Service(database)
        shown = zip(("operator", "ana", "luis", "marta"), volunteers, strict=False)
        switches = Switches(simulators, {name: one.phone for name, one in shown if one.phone})
        page = DemoPage(
            database, simulators, phones, switches, department_id=department_id, language=language
        )
        page.mount(service.site)
        radio = DemoRadio(language)
        radio.mount(service.site)
        await stack.enter_async_context(service.running(listener))
        await stack.enter_async_context(radio.running(database, department_id, url))
        await stack.enter_async_context(turning_out(database, department_id, url, crowd))
        stack.callback(page.close)
        stack.push_async_callback(crowd.disperse)
        yield Stage(url, token)


def _hand_out_phones(
    simulators: Simulators, volunteers: list[Volunteer]
) -> tuple[dict[str, Phone], Crowd]:
    telegram, twilio = simulators.telegram, simulators.twilio
    people = {
        v.ref: telegram.add_person(v.telegram_id, v.name) for v in volunteers if v.telegram_id
    }
    handsets = {v.ref: twilio.add_handset(v.phone) for v in volunteers if v.phone}
    operator, ana, luis = (people.pop(volunteer.ref) for volunteer in volunteers[:3])
    citizen = telegram.add_person(900, "Rosa Pino")
    phones: dict[str, Phone] = {
        "citizen": TelegramPhone(citizen, citizen.chat),
        "operator": TelegramPhone(operator, operator.chat),
        "ana": TelegramPhone(ana, ana.chat),
        "luis": TelegramPhone(luis, luis.chat),
        "marta": WhatsAppPhone(handsets[volunteers[3].ref]),
        "group": TelegramPhone(luis, telegram.add_group(GROUP_ID, STATIONS[0])),
    }
    # One has blocked the bot, to show a page finding another way.
    blocker = volunteers[12].ref
    people[blocker].block(tell_bot=False)
    numbers = {v.phone for v in volunteers[4:] if v.phone}
    return phones, Crowd(simulators, list(people.values()), [handsets[blocker]], numbers)


async def _note_blocked(database: Database, simulators: Simulators) -> None:
    """As if it had happened long ago, so that the visit does not open with a warning."""
    blocked = [chat.id for chat in simulators.telegram.chats.values() if chat.forbidden]
    async with database.write() as tx:
        for member in await tx.all(select(Member).where(Member.telegram_id.in_(blocked))):
            member.telegram_blocked = True


async def _set_up_alarms(
    database: Database, simulators: Simulators, volunteers: list[Volunteer]
) -> None:
    """Ana has ntfy and Luis has Pushover. Marta has neither, and sleeps through a call."""
    async with database.write() as tx:
        members = {member.ref: member for member in await tx.all(select(Member))}
        members[volunteers[1].ref].ntfy_topic = new_topic()
        members[volunteers[2].ref].pushover_key = simulators.pushover.add_user()
