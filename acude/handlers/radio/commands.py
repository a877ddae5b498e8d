"""The operator's hand on the radio: attention, repeat and silence."""

from collections.abc import Sequence

from acude.dispatch.core.incidents import list_incidents
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.dispatch.radio.bridges import bridges_in_use
from acude.dispatch.radio.sounding import repeat_dispatch, silence_bridges, sound_attention
from acude.dispatch.radio.tables import Bridge
from acude.errors import NotFoundError
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.registry import command, on_button
from acude.handlers.radio.alerts import bridge_lines
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.text import words

_CALLS_SHOWN = 8


# These stay out of the menus, which departments with no radio see too.
@command("radio", "radio", N_("The radio: attention, repeat, silence"), shown_to=None)
async def show_radio(chat: Chat, _rest: str) -> None:
    chat.actor.require(Permission.DISPATCH)
    bridges = await bridges_in_use(chat.tx, chat.department_id)
    if not bridges:
        raise NotFoundError(
            _("This department has no radio bridge. A chief adds one with: acude bridge add")
        )
    lines = [line for bridge in bridges for line in bridge_lines(chat.actor.department, bridge)]
    rows = [
        [button(_("📣 Attention"), "radio_attention"), button(_("🔇 Silence"), "radio_silence")],
        *_repeat_rows(await _dispatched(chat)),
    ]
    await chat.reply(Message([Bold(_("📻 Radio")), *lines], rows))


@on_button("radio")
async def open_radio(chat: Chat) -> None:
    await show_radio(chat, "")


@command("atencion", "attention", N_("Sound the attention tone"), shown_to=None)
async def attention_typed(chat: Chat, _rest: str) -> None:
    await attention(chat)


@on_button("radio_attention")
async def attention(chat: Chat) -> None:
    bridges = await sound_attention(chat.tx, chat.actor)
    await _confirm(chat, _("📣 Attention tone sent. Speak when it ends."), bridges)


@command("repetir", "repeat", N_("Repeat a dispatch on the radio"), shown_to=None)
async def repeat_typed(chat: Chat, rest: str) -> None:
    chat.actor.require(Permission.DISPATCH)
    incidents = await _dispatched(chat)
    if rest:
        incidents = [incident for incident in incidents if str(incident.number) in words(rest)]
    if not incidents:
        raise NotFoundError(_("There is no such active call. /active lists them."))
    if len(incidents) == 1:
        await repeat(chat, incidents[0].id)
    else:
        await chat.reply(Message([_("On which call?")], _repeat_rows(incidents)))


@on_button("radio_repeat")
async def repeat(chat: Chat, incident_id: int) -> None:
    bridges = await repeat_dispatch(chat.tx, chat.actor, incident_id=incident_id)
    await _confirm(chat, _("📻 Repeating the dispatch."), bridges)


@command("silencio", "silence", N_("Stop the tones and the siren"), shown_to=None)
async def silence_typed(chat: Chat, _rest: str) -> None:
    await silence(chat)


@on_button("radio_silence")
async def silence(chat: Chat) -> None:
    bridges = await silence_bridges(chat.tx, chat.actor)
    await _confirm(chat, _("🔇 Stopping the tones and the relays."), bridges)


async def _dispatched(chat: Chat) -> list[Incident]:
    return [i for i in await list_incidents(chat.tx, chat.actor, ACTIVE) if i.dispatched_at]


def _repeat_rows(incidents: Sequence[Incident]) -> list[list[Button]]:
    return [
        [button(f"🔁 {phrases.short_title(incident)}", "radio_repeat", incident.id)]
        for incident in incidents[:_CALLS_SHOWN]
    ]


async def _confirm(chat: Chat, text: str, bridges: Sequence[Bridge]) -> None:
    offline = [bridge.name for bridge in bridges if not bridge.is_online]
    warning = _("⚠️ Offline: {names}.", names=phrases.listing(offline, 80))
    if len(offline) == len(bridges):
        await chat.confirm(warning)
    else:
        await chat.confirm(f"{text} {warning}" if offline else text)
