"""The commander's signature, and corrections."""

from acude.dispatch.core.incidents import list_incidents
from acude.dispatch.core.states import ACTIVE, CALLED_OFF, IncidentState
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import require_command
from acude.dispatch.scene.signing import (
    MAX_SUMMARY,
    SIGNABLE,
    awaiting_signature,
    correct_incident,
    sign_incident,
    signable_incident,
)
from acude.errors import InvalidError, NotFoundError
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.prompts import Takes, on_prompt
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.core.which_call import split_number
from acude.handlers.scene.acts import act, ask_text, done, on_a_call
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import within

_SUMMARY, _MATERIALS = "summary", "materials"


@command("firmar", "sign", N_("Sign a finished call"), shown_to=Permission.COMMAND)
async def sign_typed(chat: Chat, text: str) -> None:
    waiting = await awaiting_signature(chat.tx, chat.actor)
    if not waiting and not split_number(text)[0]:
        raise NotFoundError(
            _(
                "Nothing waits for your signature. A call is signed once it is closed "
                "and every crew is back."
            )
        )
    await on_a_call(chat, "sign", text, among=waiting)


@act("sign")
async def sign(chat: Chat, incident: Incident, text: str) -> None:
    """Typed in one line, the materials follow the last semicolon."""
    await signable_incident(chat.tx, chat.actor, incident.id)
    summary, semicolon, materials = text.rpartition(";")
    if semicolon:
        await _sign(chat, incident.id, summary, materials)
    elif text:
        await _ask_materials(chat, incident.id, text)
    else:
        await chat.expect(_SUMMARY, incident.id)
        question = _("✍️ Type a summary of what was done.")
        await chat.reply(Message([Bold(question), phrases.short_title(incident)]))


@on_prompt(_SUMMARY, takes=Takes.ANYTHING)
async def summary_typed(chat: Chat, incident_id: int) -> None:
    await _ask_materials(chat, incident_id, chat.incoming.text)


async def _ask_materials(chat: Chat, incident_id: int, summary: str) -> None:
    await chat.expect(_MATERIALS, incident_id, within(summary, MAX_SUMMARY, name=_("Summary")))
    none = button(_("None: sign"), "sign_bare", incident_id, style="success")
    await chat.reply(Message([Bold(_("✍️ Type the materials used, and it is signed."))], [[none]]))


@on_prompt(_MATERIALS, takes=Takes.ANYTHING)
async def materials_typed(chat: Chat, incident_id: int, summary: str) -> None:
    await _sign(chat, incident_id, summary, chat.incoming.text)


@on_button("sign_bare")
async def sign_with_no_materials(chat: Chat, incident_id: int) -> None:
    await signable_incident(chat.tx, chat.actor, incident_id)
    awaited = await chat.awaited()
    if not awaited or awaited.prompt[:2] != [_MATERIALS, str(incident_id)]:
        raise InvalidError(_("That question has lapsed. Send the command again."))
    await _sign(chat, incident_id, awaited.prompt[2], "")


async def _sign(chat: Chat, incident_id: int, summary: str, materials: str) -> None:
    incident = await sign_incident(
        chat.tx, chat.actor, incident_id=incident_id, summary=summary, materials=materials
    )
    await chat.expect_nothing()
    await done(chat, incident, _("✍️ Signed"))


@wording(notices.SIGN)
async def word_sign(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if incident.signed_at:
        return None
    lines = [Bold(_("✍️ This call awaits your signature")), phrases.short_title(incident)]
    return Message(lines, [[button(_("✍️ Sign"), "do", incident.id, "sign", style="primary")]])


@command(
    "corregir",
    "correct",
    N_("Correct a call's record, with the reason"),
    shown_to=Permission.ADD_NOTES,
)
async def correct_typed(chat: Chat, text: str) -> None:
    """Most corrections come after the end, so the latest calls are offered whatever their state."""
    latest = await list_incidents(
        chat.tx, chat.actor, [*ACTIVE, *CALLED_OFF, *SIGNABLE, IncidentState.SIGNED], limit=8
    )
    await on_a_call(chat, "correct", text, among=latest)


@act("correct")
async def correct(chat: Chat, incident: Incident, text: str) -> None:
    require_command(chat.actor, incident)
    right, semicolon, reason = text.rpartition(";")
    if not text:
        await ask_text(chat, incident, "correct", _("Type what is right."))
    elif not semicolon:
        await ask_text(chat, incident, "correct", _("Why is it corrected?"), start=f"{text};")
    else:
        await correct_incident(
            chat.tx, chat.actor, incident_id=incident.id, text=right, reason=reason
        )
        await done(chat, incident, _("✏️ The correction is in the log."))
