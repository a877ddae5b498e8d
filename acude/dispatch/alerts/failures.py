"""The alert about a timer or an optional feature that is failing."""

from datetime import datetime, timedelta

from sqlalchemy import select

from acude.dispatch.alerts.insisting import insist, standing_alert
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.i18n import N_
from acude.storage.fence import Feature
from acude.storage.timers import ALARM_AT, Timer, failing_timers
from acude.storage.transaction import Transaction

FEATURE_NAMES = {
    Feature.MAP: N_("The map: pages may carry only the address."),
    Feature.RADIO: N_("Radio tones: give calls by voice."),
    Feature.SIRENS: N_("Sirens and relays: switch them by hand."),
    Feature.SHIFTS: N_("Shifts: whole stations are paged."),
    Feature.PUBLISHING: N_("Publishing: calls may not be posted."),
    Feature.AID: N_("Mutual aid: phone the other department."),
    Feature.WAKING: N_("Alarms: muted phones may stay silent."),
    Feature.WORDING: N_("Messages: some say only what and where."),
}
# A feature runs only when a call needs it, so it counts as failing for this long after it did.
FAILING_FOR = timedelta(hours=1)
_SUBJECT = "failing"


def _features_in(tx: Transaction, alert: Alert) -> list[Feature]:
    return [
        Feature(name)
        for name, at in alert.payload.get("features", {}).items()
        if tx.now - datetime.fromisoformat(at) < FAILING_FOR
    ]


async def failing_features(tx: Transaction, department_id: int | None = None) -> list[Feature]:
    """Those that failed within the hour; with no department, in any."""
    query = select(Alert).where(Alert.ended_at.is_(None), Alert.kind == WORK_FAILING.kind)
    alerts = await tx.all(
        query.where(Alert.department_id == department_id) if department_id else query
    )
    return sorted({feature for alert in alerts for feature in _features_in(tx, alert)})


async def stuck_kinds(tx: Transaction, department_id: int) -> list[str]:
    """The kinds of timer that keep failing, less the retries of a feature, which has its name."""
    failing = await failing_timers(tx, department_id)
    return sorted(
        {t.kind for t in failing if t.failures >= ALARM_AT and "feature" not in t.payload}
    )


async def _is_still_failing(tx: Transaction, alert: Alert) -> bool:
    return bool(_features_in(tx, alert) or await stuck_kinds(tx, alert.department_id))


WORK_FAILING = Rule(
    kind="work_failing",
    title=N_("Part of Acude is failing"),
    is_needed=_is_still_failing,
    widens={Circle.OPERATORS: 2, Circle.DUTY_OFFICER: 2, Circle.CHIEFS: 2},
    every=timedelta(minutes=2),
    quick_rings=5,
    slowly=timedelta(minutes=30),
)


async def raise_alarm(tx: Transaction, timer: Timer) -> None:
    """One alert covers all that fails. It rings anew only for something that it has not named."""
    alert = await standing_alert(tx, WORK_FAILING, timer.department_id, _SUBJECT)
    known = alert.payload if alert else {"features": {}, "timers": []}
    features, kinds = dict(known["features"]), await stuck_kinds(tx, timer.department_id)
    is_news = not set(kinds) <= set(known["timers"])
    if feature := timer.payload.get("feature"):
        is_news = is_news or not alert or feature not in _features_in(tx, alert)
        features[feature] = tx.now.isoformat()
    payload = {"features": features, "timers": kinds}
    if is_news:
        await insist(
            tx,
            WORK_FAILING,
            department_id=timer.department_id,
            subject=_SUBJECT,
            payload=payload,
            again=True,
        )
    elif alert:
        alert.payload = payload
