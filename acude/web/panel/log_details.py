"""What a log entry holds, in words."""

from dataclasses import dataclass
from typing import Self

from acude.fleet.units import all_units
from acude.i18n import N_, _
from acude.people.members import all_members
from acude.people.stations import all_stations
from acude.people.tables import Department
from acude.storage.log import LogEntry
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import shorten
from acude.web.panel.lists.listing import LISTINGS

_HOW = {
    "password": N_("With a password"),
    "link": N_("With a link"),
    "invitation": N_("By invitation"),
    "contact": N_("By their phone number"),
}


@dataclass(frozen=True)
class Names:
    """The log refers to things by id; these are their names today."""

    members: dict[int, str]
    units: dict[int, str]
    stations: dict[int, str]

    @classmethod
    async def of(cls, tx: Transaction, department: Department) -> Self:
        lists = [await rows(tx, department.id) for rows in (all_members, all_units, all_stations)]
        return cls(*({row.id: row.name for row in rows} for rows in lists))

    def details(self, entry: LogEntry) -> str:
        by_key = {"member": self.members, "unit": self.units, "station": self.stations}
        data = dict(entry.data)
        table, parts = data.pop("table", ""), []
        if table:
            parts.append(_list_changed(table, data, by_id=table.removesuffix("s") not in by_key))
        if data.get("how") in _HOW:
            parts.append(_(_HOW[data.pop("how")]))
        for key, value in data.items():
            about = table if key in ("id", "ids") else key
            names = by_key.get(str(about).removesuffix("s"))
            if value not in (None, False, "", [], {}):
                text = _in_words(value, names or {})
                is_plain = names is not None or key in ("text", "reason", "changes", "fields")
                parts.append(text if is_plain else f"{key}: {text}")
        return shorten(" · ".join(parts), 300)


def _list_changed(table: str, data: Json, *, by_id: bool) -> str:
    """The list's title. In `data`, its fields are given their labels."""
    listing = next((each for each in LISTINGS.values() if each.table.__tablename__ == table), None)
    if listing is None:
        return table
    labels = {field.name: _(field.label) for field in listing.fields}
    data["fields"] = [labels.get(name, name) for name in data.get("fields", [])]
    ids = (data.pop("ids", None) or [data.pop("id", "")]) if by_id else []
    rows = f" (#{ids[0]})" if len(ids) == 1 else f" ({len(ids)})" if ids else ""
    return _(listing.menu.title) + rows


def _in_words(value: object, names: dict[int, str]) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_in_words(item, names)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(_in_words(item, names) for item in value[:60])
    return names.get(value, str(value)) if isinstance(value, int) else str(value or "…")
