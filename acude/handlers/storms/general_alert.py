"""Declaring, answering and ending a general alert."""

from acude.dispatch.calls import general_alert as actions
from acude.dispatch.calls.tables import GeneralAlert
from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.tours import check_in
from acude.errors import InvalidError
from acude.fleet.tables import Unit
from acude.handlers.callouts.own_answer import answer_buttons
from acude.handlers.card.screens import show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.held_words import ask_about, held_words, key_for
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import command, on_button, wording
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


def _title(alert: GeneralAlert) -> str:
    return Bold(_("🌩 GENERAL ALERT · {reason}", reason=alert.reason))


def _summary_line(summary: actions.Summary) -> str:
    return _(
        "Calls: {calls}. Ended: {ended}. Waiting: {waiting}. Members at stations: {members}.",
        **summary._asdict(),
    )


@command("alerta", "alert", N_("Declare or end a general alert"), shown_to=Permission.ADMINISTER)
async def general_alert(chat: Chat, reason: str) -> None:
    chat.actor.require(Permission.RESPOND)
    if alert := await actions.general_alert_of(chat.tx, chat.department_id):
        await chat.reply(await _standing(chat, alert))
        return
    chat.actor.require(Permission.ADMINISTER)
    if not reason:
        raise InvalidError(_("Say what the general alert is for, such as a storm."))
    question = _("Call every member to their station? Minor calls will then page nobody.")
    yes = button(_("🌩 Declare the alert"), "declare_alert", key_for(reason), style="danger")
    await ask_about(chat, reason, Message([Bold(question), reason], [[yes]]))


async def _standing(chat: Chat, alert: GeneralAlert) -> Message:
    names = [await phrases.name_of(chat.tx, member_id) for member_id in alert.standing_by]
    lines = [_title(alert), _summary_line(await actions.summary_of(chat.tx, alert))]
    lines += [f"🟢 {phrases.listing(names, 1200)}"] if names else []
    rows = [answer_buttons(chat.actor.department, "stand_by", alert.id)] * chat.member.is_crew
    if chat.actor.may(Permission.ADMINISTER):
        rows.append([button(_("End the alert"), "end_alert", alert.id)])
    return Message(lines, rows)


@on_button("declare_alert")
async def declare(chat: Chat, key: str) -> None:
    reason = await held_words(chat, key)
    alert = await actions.declare_general_alert(chat.tx, chat.actor, reason=reason)
    end = button(_("End the alert"), "end_alert", alert.id)
    await chat.reply(Message([_title(alert)], [[end]]), in_place=True)


@on_button("end_alert")
async def end(chat: Chat, alert_id: int) -> None:
    alert = await chat.tx.find(GeneralAlert, alert_id, department_id=chat.department_id)
    if alert.ended_at is None:
        await actions.end_general_alert(chat.tx, chat.actor)
    await chat.confirm(_("There is no general alert."))


@on_button("stand_by")
async def answer(chat: Chat, alert_id: int, coming: bool) -> None:
    alert = await actions.stand_by(chat.tx, chat.actor, alert_id=alert_id, coming=coming)
    said = _("🟢 You are going") if coming else _("🔴 You are not going")
    answers = answer_buttons(chat.actor.department, "stand_by", alert.id)
    await chat.reply(Message([_title(alert), said], [answers]), in_place=True)


@wording(actions.DECLARED)
async def word_declared(tx: Transaction, notice: Notice) -> Message | None:
    alert = await tx.load(GeneralAlert, notice.payload["general"])
    if alert.ended_at:
        return None
    if not (await tx.load(Member, notice.member_id or 0)).is_crew:
        return Message([_title(alert)])
    answers = answer_buttons(await tx.load(Department, alert.department_id), "stand_by", alert.id)
    order = _("Go to your station. Minor calls will go to the crews that are there.")
    return Message([_title(alert), order], [answers])


@wording(actions.ENDED)
async def word_ended(tx: Transaction, notice: Notice) -> Message:
    alert = await tx.load(GeneralAlert, notice.payload["general"])
    summary = actions.Summary(*(notice.payload[name] for name in actions.Summary._fields))
    title = _("🏁 The general alert is over · {reason}", reason=alert.reason)
    return Message([Bold(title), _summary_line(summary)])


@wording(actions.CREW_WANTED)
async def word_crew_wanted(tx: Transaction, notice: Notice) -> Message | None:
    call = await tx.load(Incident, notice.payload["incident"])
    if not call.is_active:
        return None
    units = ", ".join([(await tx.load(Unit, n)).name for n in notice.payload["units"]])
    lines = [
        Bold(f"🚒 {units} · {phrases.headline(call, await call_type_of(tx, call))}"),
        *phrases.particulars(call, details=600),
    ]
    department = await tx.load(Department, call.department_id)
    return Message(lines, [[button(phrases.accept_word(department.options), "turn_out", call.id)]])


@on_button("turn_out")
async def turn_out(chat: Chat, incident_id: int) -> None:
    await check_in(chat.tx, chat.actor, incident_id=incident_id, member_id=chat.member.id)
    await show(chat, incident_id, anew=True)
