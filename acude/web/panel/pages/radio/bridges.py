"""Bridges with their tokens, and the rules for their relays."""

from collections.abc import Sequence

from starlette.responses import Response

from acude.dispatch.core.call_types import SEVERITY_NAMES
from acude.dispatch.core.tables import Severity
from acude.dispatch.radio import bridges, relay_rules
from acude.dispatch.radio.names import MAX_NAME
from acude.dispatch.radio.tables import Bridge, RelayRule
from acude.i18n import N_, _
from acude.people.changes import change_row
from acude.people.stations import all_stations
from acude.web.panel.lists.fields import Badge, Choice, Choices, Flag, Number, Shown, Text, names_of
from acude.web.panel.lists.listing import Listing, RowAction, Values, removal
from acude.web.panel.menu import Menu, Section
from acude.web.panel.secrets import address_of, show_once
from acude.web.panel.visit import Visit


def _state(bridge: Bridge) -> Badge:
    if bridge.is_revoked:
        return Badge(_("revoked"))
    if not bridge.is_online:
        return Badge(_("not connected"), "bad")
    return Badge(_("failing"), "bad") if bridge.problems else Badge(_("working"), "good")


async def _states(_visit: Visit, rows: Sequence[Bridge]) -> dict[int, Values]:
    return {
        b.id: {"state": _state(b), "relays": ", ".join(b.relays), "problems": "; ".join(b.problems)}
        for b in rows
    }


def _show_token(visit: Visit, bridge: Bridge, token: str) -> Response:
    advice = _(
        "Put it as token in the bridge's config file, with {url} as the service's address.",
        url=address_of(visit, ""),
    )
    return show_once(visit, bridge.name, token, advice)


async def _save_bridge(visit: Visit, bridge: Bridge | None, values: Values) -> Response | None:
    if bridge is None:
        return _show_token(visit, *await bridges.add_bridge(visit.tx, visit.actor, **values))
    await bridges.edit_bridge(visit.tx, visit.actor, bridge_id=bridge.id, **values)
    return None


async def _renew(visit: Visit, bridge: Bridge) -> Response:
    token = await bridges.renew_bridge_token(visit.tx, visit.actor, bridge_id=bridge.id)
    return _show_token(visit, bridge, token)


async def _revoke(visit: Visit, bridge: Bridge) -> None:
    await bridges.revoke_bridge(visit.tx, visit.actor, bridge_id=bridge.id)


Listing(
    slug="bridges",
    menu=Menu(Section.RADIO, N_("Bridges"), 50),
    about=N_(
        "The small computers that play tones on the radio and switch sirens, lights and doors."
    ),
    table=Bridge,
    rows=bridges.all_bridges,
    fields=[
        Text("name", N_("Name"), required=True, limit=MAX_NAME, fixed=True, listed=True),
        Choice(
            "station_id",
            N_("Station"),
            help=N_("With a station, it acts only when that station is sent."),
            options=names_of(all_stations),
            listed=True,
        ),
        Flag("announces", N_("Reads the call aloud"), listed=True),
        Shown("relays", N_("Relays")),
        Shown("state", N_("State")),
        Shown("problems", N_("Faults")),
    ],
    computed=_states,
    save=_save_bridge,
    actions=[
        RowAction(
            "renew",
            N_("Make a new token"),
            _renew,
            N_("The bridge stays silent until it has the new token. Go on?"),
        ),
        RowAction(
            "revoke",
            N_("Revoke"),
            _revoke,
            N_("Whatever uses it stops working at once. Revoke?"),
            suits=lambda bridge: not bridge.is_revoked,
        ),
    ],
).register()


async def _remove_rule(visit: Visit, rule: RelayRule) -> None:
    await relay_rules.remove_relay_rule(visit.tx, visit.actor, rule_id=rule.id)


async def _save_rule(visit: Visit, rule: RelayRule | None, values: Values) -> None:
    checked = await relay_rules.add_relay_rule(visit.tx, visit.actor, **values)
    if rule:
        # It keeps its id, by which a call that is waiting for its crew knows it.
        change_row(visit.tx, visit.actor, rule, {name: getattr(checked, name) for name in values})
        await _remove_rule(visit, checked)


Listing(
    slug="relay-rules",
    menu=Menu(Section.RADIO, N_("Sirens and relays"), 60),
    about=N_("When a bridge switches its siren, lights and doors."),
    builds_on="bridges",
    table=RelayRule,
    rows=relay_rules.all_relay_rules,
    fields=[
        Text(
            "relay",
            N_("Relay"),
            help=N_("As the bridge's config file names it."),
            required=True,
            limit=40,
            listed=True,
        ),
        Choice(
            "bridge_id",
            N_("Bridge"),
            options=names_of(bridges.all_bridges),
            required=True,
            listed=True,
        ),
        Text(
            "pattern",
            N_("Pattern"),
            help=N_("30 is on for 30 seconds. 10/5x3 is on for 10 and off for 5, three times."),
            required=True,
            limit=40,
            listed=True,
        ),
        Text(
            "quiet_hours", N_("Quiet hours"), help=N_("Such as 22:00-07:00."), limit=40, listed=True
        ),
        Choices(
            "severities",
            N_("Severity"),
            options=SEVERITY_NAMES,
            default=list(Severity),
            required=True,
            listed=True,
        ),
        Number(
            "after_seconds",
            N_("Seconds to wait"),
            help=N_("If given, it acts only if too few have accepted by then."),
            low=1,
            high=relay_rules.MAX_WAIT_SECONDS,
            listed=True,
        ),
        Number(
            "fewer_than",
            N_("People needed"),
            help=N_("If empty, the call's minimum crew."),
            low=1,
            high=1000,
        ),
    ],
    save=_save_rule,
    actions=[removal(_remove_rule)],
).register()
