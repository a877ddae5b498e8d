"""The state of the installation in Prometheus's text format. No figure names a person."""

import shutil
from collections.abc import Mapping
from datetime import timedelta

from sqlalchemy import func, select

from acude.dispatch.radio.tables import Bridge
from acude.operations.queues import late_work
from acude.storage.backup import NIGHTLY, automatic_backups
from acude.storage.inbox import Update
from acude.storage.outbox import Notice
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction


def _gauge(name: str, meaning: str, values: Mapping[str, float]) -> str:
    """The keys are label sets, made only of our own words."""
    lines = [f"# HELP acude_{name} {meaning}", f"# TYPE acude_{name} gauge"]
    lines += [f"acude_{name}{labels} {value}" for labels, value in values.items()]
    return "\n".join(lines) + "\n"


def _by(label: str, values: Mapping[str, int]) -> dict[str, int]:
    return {f'{{{label}="{key}"}}': value for key, value in values.items()}


async def metrics(tx: Transaction, *, is_up: bool, channels: Mapping[str, str]) -> str:
    waiting = {
        "outbox": await tx.count(Notice, Notice.finished_at.is_(None)),
        "inbox": await tx.count(Update, Update.handled_at.is_(None)),
        "timers": await tx.count(Timer, Timer.fired_at.is_(None)),
    }
    recent = await tx.execute(
        select(Notice.channel, Notice.state, func.count())
        .where(Notice.created_at > tx.now - timedelta(hours=1))
        .group_by(Notice.channel, Notice.state)
    )
    sent = {f'{{channel="{channel}",state="{state}"}}': n for channel, state, n in recent}
    working = {name: int(state == "ok") for name, state in channels.items() if state != "off"}
    offline = await tx.count(Bridge, Bridge.secret_hash.is_not(None), ~Bridge.is_online)
    backed_up = max((p.stat().st_mtime for p in automatic_backups(tx.settings, NIGHTLY)), default=0)
    free = shutil.disk_usage(tx.settings.data_dir).free
    return "".join(
        [
            _gauge("up", "1 while calls can be dispatched.", {"": int(is_up)}),
            _gauge("channel_up", "1 while a channel works.", _by("channel", working)),
            _gauge("queue_waiting", "Rows not yet finished.", _by("queue", waiting)),
            _gauge(
                "queue_late", "Urgent rows over a minute late.", _by("queue", await late_work(tx))
            ),
            _gauge("notices_last_hour", "Messages queued in the last hour.", sent),
            _gauge("bridges_offline", "Bridges that are not connected.", {"": offline}),
            _gauge("disk_free_bytes", "Free space in the data folder.", {"": free}),
            _gauge("backup_timestamp_seconds", "The last nightly backup.", {"": int(backed_up)}),
        ]
    )
