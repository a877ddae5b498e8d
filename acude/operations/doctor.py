"""Checking an installation, with how to mend whatever is wrong. It only reads."""

import asyncio
import shutil
from collections.abc import AsyncIterator
from dataclasses import replace
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.alerts.failures import FEATURE_NAMES, failing_features, stuck_kinds
from acude.dispatch.core.notices import PAGE
from acude.dispatch.core.own_bots import is_another_shared_bot
from acude.dispatch.radio.bridges import bridges_in_use
from acude.geo.maps import current_map, has_map
from acude.i18n import _
from acude.operations.findings import Finding
from acude.operations.provider_checks import check_telegram, check_twilio
from acude.operations.queues import late_work
from acude.operations.speech_check import check_speech
from acude.people.departments import all_departments
from acude.people.members import active_members
from acude.people.reach import is_reachable
from acude.people.tables import Department
from acude.settings import Settings
from acude.storage.backup import NIGHTLY, automatic_backups
from acude.storage.bots import BotKey, key_of, shared_key
from acude.storage.database import Database
from acude.storage.installation import stored_installation
from acude.storage.integrity import LOW_DISK_BYTES, damage_in, how_to_recover
from acude.storage.outbox import PAID_CHANNELS, Notice, NoticeState
from acude.storage.shared_files import bring_maps
from acude.storage.transaction import Transaction
from acude.storage.troubles import deafness_of
from acude.text import shorten

_MOST_NAMED = 15


async def examine(database: Database, only: Department | None) -> list[Finding]:
    settings = database.settings
    if not database.is_postgres and (damage := await asyncio.to_thread(damage_in, database.file)):
        text = _("The database is damaged: {cause}.", cause=damage)
        return [Finding("failure", "database", text, how_to_recover(settings))]
    async with database.read() as tx:
        departments = await all_departments(tx)
        examined = [only] if only else departments
        keys = {each.bot_id: await key_of(tx, each.bot_id) for each in examined}
    found = [*await _bots(database, keys, examined), *await check_twilio(settings), _disk(settings)]
    async with database.read() as tx:
        await bring_maps(tx, known={})
        if not departments:
            found.append(
                Finding("failure", "department", _("There is no department yet. Run: acude init"))
            )
        service = await _service(tx)
        is_running = service.level == "ok"
        found += [
            service,
            await _queues(tx, is_running=is_running),
            _backups(tx),
            await check_speech(tx),
        ]
        for department in examined:
            ours = [await _map(settings, department), await _members(tx, department)]
            ours += [finding async for finding in _failures(tx, department) if is_running]
            ours += [finding async for finding in _bridges(tx, department)]
            ours += [finding async for finding in _paid_pages(tx, department)]
            prefix = f"{department.name}: " if len(departments) > 1 else ""
            found += [replace(finding, text=prefix + finding.text) for finding in ours]
    return found


async def _bots(
    database: Database, keys: dict[int | None, BotKey | None], departments: list[Department]
) -> list[Finding]:
    settings = database.settings
    keys, turns = keys or {None: shared_key(settings)}, asyncio.Semaphore(20)

    async def check(key: BotKey | None) -> list[Finding]:
        async with turns:
            return await check_telegram(settings, key, database.clock)

    checked = await asyncio.gather(*map(check, keys.values()))
    found = []
    for bot_id, (*about_bot, _clock) in zip(keys, checked, strict=True):
        names = ", ".join(each.name for each in departments if each.bot_id == bot_id)
        prefix = f"{shorten(names, 80)}: " if len(keys) > 1 else ""
        found += [replace(finding, text=prefix + finding.text) for finding in about_bot]
    # Any bot that answered has told the time.
    return [*found, min((each[-1] for each in checked), key=lambda clock: clock.level == "warning")]


def _disk(settings: Settings) -> Finding:
    free = shutil.disk_usage(settings.data_dir).free
    text = _("{size} MB free in {folder}.", size=free // 1_000_000, folder=settings.data_dir)
    if free >= 5 * LOW_DISK_BYTES:
        return Finding("ok", "disk", text)
    mend = _("Free some space, or move the backups with ACUDE_BACKUP_DIR.")
    return Finding("failure" if free < LOW_DISK_BYTES else "warning", "disk", text, mend)


async def _service(tx: Transaction) -> Finding:
    known = await stored_installation(tx)
    if known and known.alive_at and abs(tx.now - known.alive_at) < timedelta(seconds=30):
        return Finding("ok", "service", _("Acude is running, and can store calls."))
    return Finding(
        "warning",
        "service",
        _("Acude is not running, or cannot store anything: no page would go out now."),
        _("Start acude serve. If it is running, read its log."),
    )


async def _failures(tx: Transaction, department: Department) -> AsyncIterator[Finding]:
    """What the running service has found."""
    mend = _("Start acude serve. If it is running, read its log.")
    if cause := await deafness_of(tx, department.bot_id):
        text = _("Answers on Telegram cannot be heard: {cause}", cause=cause)
        advice = _("Check the internet connection, and stop any other program that uses this bot.")
        yield Finding("failure", "answers", text, advice)
    if kinds := await stuck_kinds(tx, department.id):
        text = _("Deadlines and reminders: {kinds}.", kinds=", ".join(kinds))
        yield Finding("failure", "failing", text, mend)
    for feature in await failing_features(tx, department.id):
        yield Finding("warning", "failing", _(FEATURE_NAMES[feature]), mend)


async def _queues(tx: Transaction, *, is_running: bool) -> Finding:
    if late := sum((await late_work(tx)).values()):
        return Finding(
            "failure" if is_running else "warning",
            "queue",
            _("Messages and deadlines that are late: {count}.", count=late),
            _("Start acude serve. If it is running, read its log."),
        )
    return Finding("ok", "queue", _("Nothing is late."))


def _backups(tx: Transaction) -> Finding:
    made = automatic_backups(tx.settings, NIGHTLY)
    if made and tx.now.timestamp() - made[-1].stat().st_mtime < timedelta(days=2).total_seconds():
        return Finding("ok", "backup", str(made[-1]))
    return Finding(
        "warning",
        "backup",
        _("There is no nightly backup from the last two days."),
        _("Leave acude serve running overnight. For one now: acude backup FILE"),
    )


async def _map(settings: Settings, department: Department) -> Finding:
    mend = _("Run: acude map import FILE")
    if not has_map(settings.data_dir, department.id):
        return Finding("warning", "map", _("With no map, pages carry no position or route."), mend)
    if await current_map(settings.data_dir, department.id) is None:
        return Finding("failure", "map", _("The map's file cannot be read."), mend)
    return Finding("ok", "map", _("The map opens."))


async def _members(tx: Transaction, department: Department) -> Finding:
    members = await active_members(tx, department.id)
    if not members:
        return Finding(
            "warning",
            "members",
            _("There is nobody to page yet."),
            _("Run: acude import members FILE"),
        )
    if department.bot_id is None and await is_another_shared_bot(tx):
        return Finding(
            "failure",
            "members",
            _("The token is another bot's. It can page nobody who has not opened it."),
            _("Put the old token back, or have every member open the new bot and press Start."),
        )
    lost = [member.name for member in members if not is_reachable(member, tx.settings, department)]
    if not lost:
        return Finding("ok", "members", _("Every active member can be paged."))
    names = ", ".join(lost[:_MOST_NAMED]) + ("…" if len(lost) > _MOST_NAMED else "")
    return Finding(
        "failure" if len(lost) == len(members) else "warning",
        "members",
        _(
            "{count} of {total} cannot be paged: {names}",
            count=len(lost),
            total=len(members),
            names=names,
        ),
        _("Send each a link from acude invite NAME. Whoever blocked the bot must unblock it."),
    )


async def _bridges(tx: Transaction, department: Department) -> AsyncIterator[Finding]:
    bridges = await bridges_in_use(tx, department.id)
    if not bridges:
        yield Finding("ok", "bridges", _("No bridge is in use."))
    for bridge in bridges:
        if not bridge.is_online:
            mend = _("Check that computer's power and network, and that acude bridge is running.")
            yield Finding("failure", "bridges", f"{bridge.name}: " + _("not connected"), mend)
        elif bridge.problems:
            mend = _("Check its cables and its bridge.toml.")
            yield Finding(
                "failure", "bridges", f"{bridge.name}: {'; '.join(bridge.problems)}", mend
            )
        else:
            yield Finding("ok", "bridges", bridge.name)


async def _paid_pages(tx: Transaction, department: Department) -> AsyncIterator[Finding]:
    """A rejected template or account shows only when a page is tried."""
    for channel in PAID_CHANNELS:
        last = await tx.first(
            select(Notice)
            .where(
                Notice.department_id == department.id,
                Notice.channel == channel,
                Notice.kind == PAGE,
            )
            .where(Notice.finished_at.is_not(None), Notice.state != NoticeState.DROPPED)
            .order_by(Notice.created_at.desc())
        )
        if last and last.state is NoticeState.FAILED:
            yield Finding(
                "warning",
                channel.value,
                _("The last page by this channel failed: {cause}", cause=last.error),
                _("In Twilio's console, check the balance, the sender and the template."),
            )
