"""When a bridge's siren, lights and doors are switched, and in what pattern."""

import re
from collections.abc import Collection
from datetime import time

from sqlalchemy import select

from acude.dispatch.core.tables import Severity
from acude.dispatch.radio.protocol import Pulses
from acude.dispatch.radio.tables import Bridge, RelayRule
from acude.errors import InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.changes import add_rows
from acude.people.roles import Permission
from acude.storage.transaction import Transaction
from acude.text import fold, one_line, shorten

MIN_STEP_SECONDS = 0.2
MAX_PATTERN_SECONDS = 3600
MAX_WAIT_SECONDS = 3600
_SECONDS = r"(\d{1,5}(?:[.,]\d{1,3})?)s?"
_HOUR = r"([01]?\d|2[0-4])(?:[:.]([0-5]\d))?"


def parse_pattern(relay: str, pattern: str) -> Pulses:
    """`30` is on for 30 seconds; `10/5x3` is on for 10 and off for 5, three times."""
    written = fold(pattern).replace(" ", "")
    match = re.fullmatch(rf"{_SECONDS}(?:/{_SECONDS}[x×*]([1-9]\d{{0,2}}))?", written)
    steps = [float(n.replace(",", ".")) for n in match.groups()[:2] if n] if match else []
    times = int(match[3] or 1) if match else 0
    if not steps or min(steps) < MIN_STEP_SECONDS or sum(steps) * times > MAX_PATTERN_SECONDS:
        raise InvalidError(
            _(
                "“{text}” is not a pattern. Write seconds on, such as 30, or on/off "
                "and times, such as 10/5x3. Steps last {low} s or more, and the whole "
                "an hour at most.",
                text=shorten(one_line(pattern), 40),
                low=MIN_STEP_SECONDS,
            )
        )
    return Pulses(relay=relay, on_seconds=steps[0], off_seconds=sum(steps[1:]), times=times)


def parse_hours(text: str) -> tuple[time, time]:
    match = re.fullmatch(f"{_HOUR}-{_HOUR}", fold(text).replace(" ", ""))
    ends = [time(int(match[n]) % 24, int(match[n + 1] or 0)) for n in (1, 3)] if match else []
    if len(set(ends)) != 2:
        raise InvalidError(_("Write quiet hours as two different times, such as 22:00-07:00."))
    return ends[0], ends[1]


def applies(rule: RelayRule, severity: Severity, local_time: time) -> bool:
    if severity not in rule.severities:
        return False
    if not rule.quiet_hours:
        return True
    start, end = parse_hours(rule.quiet_hours)
    return not start <= local_time < end if start < end else end <= local_time < start


async def all_relay_rules(tx: Transaction, department_id: int) -> list[RelayRule]:
    return await tx.all(
        select(RelayRule).where(RelayRule.department_id == department_id).order_by(RelayRule.id)
    )


async def add_relay_rule(
    tx: Transaction,
    actor: Actor,
    *,
    bridge_id: int,
    relay: str,
    pattern: str,
    severities: Collection[Severity] = (),
    quiet_hours: str = "",
    after_seconds: int | None = None,
    fewer_than: int | None = None,
) -> RelayRule:
    """With no severities it is for all. With `after_seconds`, only for a call short of crew."""
    actor.require(Permission.ADMINISTER)
    bridge = await tx.find(Bridge, bridge_id, department_id=actor.department.id)
    relay = fold(one_line(relay))
    if not 0 < len(relay) <= 40 or (bridge.seen_at and relay not in bridge.relays):
        raise InvalidError(
            _(
                "{bridge} has no relay “{relay}”. Its config file names: {names}.",
                bridge=bridge.name,
                relay=shorten(relay, 40),
                names=", ".join(bridge.relays) or "—",
            )
        )
    parse_pattern(relay, pattern)
    if after_seconds is not None and not 1 <= after_seconds <= MAX_WAIT_SECONDS:
        raise InvalidError(_("The wait goes from 1 to {limit} seconds.", limit=MAX_WAIT_SECONDS))
    if fewer_than is not None and (after_seconds is None or not 1 <= fewer_than <= 1000):
        raise InvalidError(
            _("A number of people goes from 1 to 1000, and needs a time to wait for them.")
        )
    hours = parse_hours(quiet_hours) if quiet_hours.strip() else ()
    rule = RelayRule(
        bridge_id=bridge.id,
        relay=relay,
        pattern=fold(pattern).replace(" ", ""),
        severities=[s.value for s in Severity if not severities or s in severities],
        quiet_hours="-".join(f"{end:%H:%M}" for end in hours),
        after_seconds=after_seconds,
        fewer_than=fewer_than,
    )
    return (await add_rows(tx, actor, [rule]))[0]


async def remove_relay_rule(tx: Transaction, actor: Actor, *, rule_id: int) -> None:
    actor.require(Permission.ADMINISTER)
    rule = await tx.find(RelayRule, rule_id, department_id=actor.department.id)
    record(tx, actor, "relay_rule_removed", rule=rule.id, relay=rule.relay)
    await tx.delete(rule)
