"""Someone on shift who has not turned up is reminded, asked, and then covered."""

from datetime import datetime, timedelta

from acude.dispatch.alerts.insisting import insist, settle
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.proposal.engagements import engagements
from acude.dispatch.readiness.crew import forecast_for
from acude.errors import ConflictError
from acude.i18n import N_, _
from acude.people.actors import Actor, record, system_actor
from acude.people.details import member_in_hand
from acude.people.members import active_members, members_with_role
from acude.people.roles import Role
from acude.people.tables import Department, Member
from acude.scheduling import notices
from acude.scheduling.spans import Span
from acude.scheduling.standing import Nearness, standings
from acude.scheduling.stints import count_again, stints_in
from acude.scheduling.tables import Stay, Stint
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

REMIND_TIMER = "shift_soon"
CHECK_TIMER = "shift_begun"
COVER_TIMER = "shift_unanswered"
REMIND_BEFORE = timedelta(hours=1)
# From the question to the search for cover, and from "on my way" to the next question.
ANSWER_WITHIN = timedelta(minutes=10)
ARRIVE_WITHIN = timedelta(minutes=30)
# The morning round renews the timers daily.
_WATCHED_AHEAD = timedelta(hours=36)
_INSTANT = timedelta(seconds=1)
_HABIT = timedelta(days=30)


async def missed_stint(tx: Transaction, stint_id: int) -> Stint | None:
    """The stint, while it is not over and its member is absent."""
    stint = await tx.get(Stint, stint_id)
    return stint if stint and stint.absent_since and stint.ends_at > tx.now else None


async def _awaits_answer(tx: Transaction, alert: Alert) -> bool:
    stint = await missed_stint(tx, alert.payload["stint"])
    return bool(stint and stint.absent_since and tx.now < stint.absent_since + 2 * ANSWER_WITHIN)


async def _the_absent(tx: Transaction, alert: Alert) -> list[Member]:
    return [await tx.load(Member, alert.payload["member"])]


async def lacks_without(tx: Transaction, stint: Stint) -> tuple[str, ...]:
    forecast = await forecast_for(tx, await tx.load(Department, stint.department_id))
    return forecast.at(stint.station_id).lacks_now


async def _is_uncovered(tx: Transaction, alert: Alert) -> bool:
    stint = await missed_stint(tx, alert.payload["stint"])
    return stint is not None and stint.starts_at <= tx.now and bool(await lacks_without(tx, stint))


async def _in_charge_tonight(tx: Transaction, alert: Alert) -> list[Member]:
    on_duty = [
        m for m in await active_members(tx, alert.department_id) if m.is_duty_officer(tx.now)
    ]
    return on_duty or await members_with_role(tx, alert.department_id, Role.CHIEF)


ARE_YOU_COMING = Rule(
    kind="are_you_coming",
    title=N_("Someone has not come to their shift"),
    is_needed=_awaits_answer,
    first=_the_absent,
    widens={},
    every=timedelta(minutes=5),
    past_budget=False,
    has_own_answer=True,
)
UNCOVERED = Rule(
    kind="shift_uncovered",
    title=N_("A missed shift leaves a station short"),
    is_needed=_is_uncovered,
    first=_in_charge_tonight,
    widens={Circle.CHIEFS: 2},
    every=timedelta(minutes=10),
    quick_rings=3,
    slowly=timedelta(hours=1),
    past_budget=False,
)


async def watch_starts(tx: Transaction, department: Department) -> None:
    """Set a reminder and a check for each time at which shifts begin, in the hours ahead."""
    grace = timedelta(minutes=department.options.no_show_minutes)
    stints = await stints_in(tx, department.id, Span(tx.now, tx.now + _WATCHED_AHEAD))
    for start in {stint.starts_at for stint in stints} if grace else ():
        for kind, due_at in ((REMIND_TIMER, start - REMIND_BEFORE), (CHECK_TIMER, start + grace)):
            if due_at > tx.now:
                await set_timer(
                    tx,
                    kind,
                    department_id=department.id,
                    due_at=due_at,
                    payload={"start": start.isoformat()},
                    key=f"{kind}:{start.isoformat()}",
                )


async def _expected(tx: Transaction, timer: Timer) -> list[Stint]:
    """The stints that begin at the timer's hour, of members who are neither there nor excused."""
    department = await tx.load(Department, timer.department_id)
    start = datetime.fromisoformat(timer.payload["start"])
    around = await stints_in(tx, department.id, Span(start - _INSTANT, start + _INSTANT))
    going_on = {stint.member_id for stint in around if stint.starts_at < start}
    known, expected = await standings(tx, department), []
    for stint in around:
        member = await tx.load(Member, stint.member_id)
        nearness = known[member.id].nearness if member.id in known else Nearness.UNKNOWN
        is_due = stint.starts_at == start and stint.ends_at > tx.now and not stint.absent_since
        is_settled = member.id in going_on or nearness in (
            Nearness.AT_STATION,
            Nearness.UNAVAILABLE,
        )
        is_named = timer.payload.get("stint", stint.id) == stint.id
        if is_due and is_named and not is_settled and member.may_be_paged(max(start, tx.now)):
            expected.append(stint)
    return expected


async def remind_of_shift(tx: Transaction, timer: Timer) -> None:
    for stint in await _expected(tx, timer):
        if stint.starts_at > tx.now:
            member = await tx.load(Member, stint.member_id)
            await notices.remind(tx, [member], notices.SHIFT_SOON, stint=stint.id)


async def _should_have_punched(tx: Transaction, stint: Stint) -> bool:
    """A shift may be served from home, unless a crewmate has come in or they usually do."""
    on_shift = (Stay.department_id == stint.department_id, Stay.on_shift.is_(True))
    crewmates = Stay.out_at.is_(None) & (Stay.station_id == stint.station_id)
    habit = (Stay.member_id == stint.member_id) & (Stay.in_at > tx.now - _HABIT)
    return await tx.count(Stay, *on_shift, (crewmates & (Stay.counts_until > tx.now)) | habit) > 0


async def ask_the_absent(tx: Transaction, timer: Timer) -> None:
    """From this moment they are not counted on. Someone who is out on a call is not absent."""
    on_calls = await engagements(tx, timer.department_id)
    for stint in await _expected(tx, timer):
        came = (Stay.member_id == stint.member_id, Stay.out_at > stint.starts_at)
        if stint.member_id in on_calls or await tx.count(Stay, *came):
            continue
        if await _should_have_punched(tx, stint):
            stint.absent_since = tx.now
            system = await system_actor(tx, stint.department_id)
            record(tx, system, "shift_missed", member=stint.member_id)
            about = {"stint": stint.id, "member": stint.member_id}
            subject = f"stint:{stint.id}"
            await insist(
                tx,
                ARE_YOU_COMING,
                department_id=stint.department_id,
                subject=subject,
                payload=about,
                again=True,
            )
            await _look_for_cover_at(tx, stint, tx.now + ANSWER_WITHIN)


async def _look_for_cover_at(tx: Transaction, stint: Stint, moment: datetime) -> None:
    await set_timer(
        tx,
        COVER_TIMER,
        department_id=stint.department_id,
        due_at=moment,
        payload={"stint": stint.id},
    )


async def look_for_cover(tx: Transaction, timer: Timer) -> None:
    """Those who could fill the gap are asked, and whoever is in charge is rung while it is open."""
    stint = await missed_stint(tx, timer.payload["stint"])
    if stint is None:
        return
    await notices.cover_changed(tx, stint.department_id)
    if stint.starts_at <= tx.now and await lacks_without(tx, stint):
        await insist(
            tx,
            UNCOVERED,
            department_id=stint.department_id,
            subject=f"stint:{stint.id}",
            payload={"stint": stint.id, "but": stint.member_id},
        )


async def answer_for_shift(tx: Transaction, actor: Actor, *, stint_id: int, coming: bool) -> Stint:
    stint = await tx.find(Stint, stint_id, department_id=actor.department.id)
    await member_in_hand(tx, actor, stint.member_id)
    if stint.ends_at <= tx.now:
        raise ConflictError(_("That shift is over."))
    record(tx, actor, "shift_answered", member=stint.member_id, coming=coming)
    await settle(tx, ARE_YOU_COMING, department_id=stint.department_id, subject=f"stint:{stint.id}")
    if coming:
        await count_again(tx, stint.member_id)
        await set_timer(
            tx,
            CHECK_TIMER,
            department_id=stint.department_id,
            due_at=max(tx.now, stint.starts_at) + ARRIVE_WITHIN,
            payload={"start": stint.starts_at.isoformat(), "stint": stint.id},
        )
    else:
        stint.absent_since = stint.absent_since or tx.now
        await _look_for_cover_at(tx, stint, max(tx.now, stint.starts_at))
    await notices.cover_changed(tx, stint.department_id)
    return stint
