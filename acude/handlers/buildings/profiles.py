"""Someone's own health profile: agreeing to it, filling it in, deleting it."""

from acude.buildings import health
from acude.errors import InvalidError
from acude.handlers.buildings.guidance import key, stairs_key
from acude.handlers.buildings.turn import Turn, occupant_in
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, in_rows
from acude.handlers.core.registry import command
from acude.handlers.members.visitors import Visit
from acude.i18n import N_, _


@command("salud", "health", N_("My health profile, for rescuers"))
async def members_profile(chat: Chat, _rest: str) -> None:
    chat.require_private()
    visit = Visit(chat.tx, chat.incoming, is_member=True, recent=0)
    await show(Turn(visit, await occupant_in(visit, chat.department_id)))


async def show(turn: Turn) -> None:
    tx, occupant = turn.visit.tx, turn.occupant
    title = Bold(_("🩺 My health profile"))
    profile = await health.own_profile(tx, occupant)
    if profile is None:
        terms = _(
            "It is optional. The fire department keeps it, and it opens only "
            "during a real emergency in a building where you are, to those working "
            "it. Each reading is logged. You can delete it at any time with "
            "/health."
        )
        await turn.reply(Message([title, terms], [[key(_("I agree"), "consent", style="success")]]))
        return
    lines = [
        f"{_(label)}: {profile.facts[name]}"
        for name, label in health.FACTS.items()
        if name in profile.facts
    ]
    lines += [
        _(
            "Times read: {count}. Tap what you want to add or change.",
            count=await health.times_read(tx, occupant),
        )
    ]
    fields = (key(_(label), "fact", n) for n, label in enumerate(health.FACTS.values()))
    erase = key(_("Delete my profile"), "forget", style="danger")
    await turn.reply(
        Message([title, *lines], [*in_rows(fields, 2), [stairs_key(occupant)], [erase]])
    )


async def press(turn: Turn, act: str, position: int) -> None:
    tx, occupant, names = turn.visit.tx, turn.occupant, list(health.FACTS)
    if act == "fact" and 0 <= position < len(names):
        occupant.typing = names[position]
        prompt = _("✍️ Type it now: {field}", field=_(health.FACTS[names[position]]))
        await turn.reply(Message([Bold(prompt), _("A lone - erases it.")]))
    elif act == "forget":
        await health.delete_profile(tx, occupant)
        await turn.reply(_("Your health profile is deleted."))
    elif act in ("consent", "profile"):
        if act == "consent":
            await health.consent(tx, occupant)
        await show(turn)
    else:
        raise InvalidError(_("That no longer works. Send /start."))


async def take_fact(turn: Turn, name: str, text: str) -> None:
    await health.set_fact(turn.visit.tx, turn.occupant, name=name, text="" if text == "-" else text)
    await show(turn)
