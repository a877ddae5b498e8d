"""What can and cannot carry an alarm right now."""

from dataclasses import dataclass

from starlette.requests import Request

from acude.dispatch.radio.bridges import bridges_in_use
from acude.handlers.log.history import CHANNEL_NAMES
from acude.i18n import _
from acude.people.tables import Department
from acude.storage.outbox import MEMBER_CHANNELS
from acude.web.health import Health
from acude.web.panel.rendering import sentence
from acude.web.panel.visit import Visit


@dataclass(frozen=True)
class Light:
    name: str
    tone: str
    state: str
    detail: str = ""


def channel_health(visit: Visit, *, alarms_too: bool = False) -> list[Light]:
    """An alarm service carries no page, so it shows only when it fails, unless asked for."""
    health: Health = visit.request.app.state.check_health(visit.department)
    lights = []
    for channel, state in health.channels.items():
        if state == "ok" and channel not in MEMBER_CHANNELS and not alarms_too:
            continue
        name = sentence(_(CHANNEL_NAMES.get(channel, channel)))
        if state == "ok":
            lights.append(Light(name, "good", _("working")))
        elif state == "off":
            lights.append(Light(name, "plain", _("not set up")))
        else:
            lights.append(Light(name, "bad", _("failing"), state))
    return lights


def channels_down(request: Request, department: Department) -> list[str]:
    health: Health = request.app.state.check_health(department)
    down = (name for name, state in health.channels.items() if state not in ("ok", "off"))
    return [_(CHANNEL_NAMES.get(name, name)) for name in down]


async def bridge_health(visit: Visit) -> list[Light]:
    lights = []
    for bridge in await bridges_in_use(visit.tx, visit.department.id):
        if not bridge.is_online:
            lights.append(Light(bridge.name, "bad", _("not connected")))
        elif bridge.problems:
            lights.append(Light(bridge.name, "bad", _("failing"), "; ".join(bridge.problems)))
        else:
            lights.append(Light(bridge.name, "good", _("working")))
    return lights
