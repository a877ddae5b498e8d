"""What the radio says aloud after the tones."""

import re
from collections.abc import Sequence

from acude.dispatch.core.tables import CallType, Incident
from acude.i18n import _

_MAX_PART = 200


def announcement(incident: Incident, call_type: CallType | None, units: Sequence[str]) -> str:
    """Type, address and units. The channel is open to anyone, so nothing about the caller."""
    code = call_type.code if call_type and re.search(r"\d", call_type.code) else ""
    corner = _(" at the corner of ")
    parts = [
        f"{code}, {call_type.name}" if call_type else _("Emergency"),
        re.sub(r"(?i)(?<!\bs)\s*/\s*|\s+/\s*", lambda _match: corner, incident.address),
        _("Units: {units}", units=", ".join(units)) if units else "",
    ]
    return " ".join(f"{said}." for part in parts if (said := _sayable(part)))


def _sayable(text: str) -> str:
    """A synthesiser reads symbols out by name, and 10-0-1 as a subtraction."""
    return " ".join(re.sub(r"[^\w,.:'°º]|_", " ", text).split())[:_MAX_PART].strip(" ,.")
