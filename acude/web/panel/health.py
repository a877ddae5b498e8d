"""What can and cannot carry an alarm right now."""

from dataclasses import dataclass

from acude.handlers.card.history import CHANNEL_NAMES
from acude.i18n import _
from acude.web.health import Health
from acude.web.panel.rendering import sentence
from acude.web.panel.visit import Guest


@dataclass(frozen=True)
class Light:
    name: str
    tone: str
    state: str
    detail: str = ""


def channel_health(guest: Guest) -> list[Light]:
    health: Health = guest.request.app.state.check_health()
    lights = []
    for channel, state in health.channels.items():
        name = sentence(_(CHANNEL_NAMES.get(channel, channel)))
        if state == "ok":
            lights.append(Light(name, "good", _("working")))
        elif state == "off":
            lights.append(Light(name, "plain", _("not set up")))
        else:
            lights.append(Light(name, "bad", _("failing"), state))
    return lights
