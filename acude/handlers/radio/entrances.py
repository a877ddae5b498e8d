"""The ways into the radio that only a department with a bridge is shown."""

from acude.dispatch.radio.bridges import bridges_in_use
from acude.handlers.core.message import Button, button
from acude.i18n import _
from acude.people.roles import Permission
from acude.storage.fence import Feature, optional
from acude.storage.transaction import Transaction


@optional(Feature.RADIO, bool)
async def _is_offered(
    tx: Transaction, department_id: int, permissions: frozenset[Permission]
) -> bool:
    return Permission.DISPATCH in permissions and bool(await bridges_in_use(tx, department_id))


async def radio_buttons(
    tx: Transaction, department_id: int, permissions: frozenset[Permission]
) -> list[Button]:
    is_offered = await _is_offered(tx, department_id, permissions)
    return [button(_("📻 Radio"), "radio")] if is_offered else []


async def radio_help(
    tx: Transaction, department_id: int, permissions: frozenset[Permission]
) -> list[str]:
    is_offered = await _is_offered(tx, department_id, permissions)
    return [_("/radio · Tones and siren: /attention, /repeat, /silence")] if is_offered else []
