"""The order to evacuate."""

from datetime import datetime

from acude.dispatch.aid.crossing import scene_mates, signature_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import evacuation, notices
from acude.dispatch.scene.roll_calls import current_roll
from acude.dispatch.scene.tables import Presence
from acude.handlers.card.screens import View, main_screen, screen
from acude.handlers.core import ages, phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import wording
from acude.handlers.scene.accounted import not_reached_line, roll_lines
from acude.handlers.scene.acts import call_command, done
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.storage.fence import Feature, optional
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


@screen("evacuate", needs=Permission.RESPOND)
async def confirm_evacuation(view: View) -> Message:
    if not view.incident.is_active:
        return await main_screen(view)
    lines = [view.title, "", Bold(_("Order everyone out? Give the order by radio too."))]
    return Message(
        lines, [[view.act(_("🚨 EVACUATE NOW"), "do", "evacuate", style="danger")], view.back()]
    )


@call_command("evacuar", "evacuate", N_("Order everyone out, at once"))
async def evacuate(chat: Chat, incident: Incident, _text: str) -> None:
    tx = chat.tx
    count = await evacuation.order_evacuation(
        tx, chat.actor, incident_id=incident.id, at=chat.incoming.at
    )
    lines = [_("🚨 Order to evacuate sent to {count}. Give it by radio too.", count=count)]
    if unreached := await evacuation.unreached_by_order(tx, incident):
        lines.append(not_reached_line([await phrases.name_of(tx, n) for n in unreached]))
    if others := await _neighbours(tx, incident):
        lines.append(_("🤝 It also goes to the crews of {names}.", names=", ".join(others)))
    await done(chat, incident, "\n".join(lines), "roll")


@optional(Feature.AID, list)
async def _neighbours(tx: Transaction, incident: Incident) -> list[str]:
    mates = await scene_mates(tx, incident)
    return [(await tx.load(Department, mate.department_id)).name for mate in mates]


@wording(notices.EVACUATE)
async def word_evacuate(tx: Transaction, notice: Notice) -> Message | None:
    about = notice.payload
    incident = await tx.load(Incident, about["incident"])
    roll = await current_roll(tx, incident)
    own = next((line for line in roll if line.member_id == notice.member_id), None)
    is_out = own is not None and own.presence is Presence.PRESENT
    if is_out and about.get("ring", 1) > 1:
        return None
    sender = about.get("sender")
    by = await signature_of(tx, sender) if sender else await phrases.name_of(tx, about["by"])
    at = datetime.fromisoformat(about["at"]) if "at" in about else notice.created_at
    lines = [
        Bold(_("🚨🚨 EVACUATE NOW · {where}", where=phrases.where(incident))),
        *ages.age_lines(await tx.load(Department, incident.department_id), at, tx.now),
        _("Stop work, get out, and gather with your crew."),
        " · ".join(filter(None, [by, phrases.number_of(incident)])),
    ]
    if own is None or is_out:
        return Message(lines)
    return Message(lines, [[button(_("✅ I am out"), "account", own.id, True, style="success")]])


@wording(notices.UNACCOUNTED)
async def word_unaccounted(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active:
        return None
    title = _(evacuation.UNACCOUNTED.title)
    order = await evacuation.order_on(tx, incident)
    if order and (unreached := await evacuation.unreached_by_order(tx, incident)):
        total = len(set(order.payload["told"]) - {order.payload["but"]})
        title = _(
            "The order to evacuate reached {count} of {total}",
            count=total - len(unreached),
            total=total,
        )
    lines = [
        Bold(f"🚨 {title}"),
        *await roll_lines(tx, await tx.load(Department, incident.department_id), incident),
        _("Try them by radio or by phone."),
        phrases.short_title(incident),
    ]
    return Message(lines, [[button(_("Open the roll call"), "do", incident.id, "screen", "roll")]])
