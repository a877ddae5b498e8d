"""The words that a department's voice notes are likely to hold, for the speech model to favour."""

import asyncio
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sqlalchemy import select

from acude.dispatch.core.tables import CallType, Incident
from acude.fleet.tables import Unit
from acude.geo.maps import current_map
from acude.geo.points import Point, point_or_none
from acude.geo.words import WAYS
from acude.i18n import _
from acude.people.tables import Station
from acude.settings import Settings
from acude.storage.transaction import Transaction
from acude.text import fold, words

if TYPE_CHECKING:
    from acude.geo.map import Map

# The model takes about 200 tokens of hints. Streets get what codes and units leave.
_MOST_CODES = 5
_MOST_UNITS = 5
_MOST_STREETS = 60
_CALLS_RECALLED = 500


@dataclass(frozen=True)
class LocalWords:
    department_id: int
    # The codes that it uses most, and its units.
    names: list[str]
    # The words of its latest calls' addresses.
    called_to: Counter[str]
    stations: list[Point]


async def local_words(tx: Transaction, department_id: int) -> LocalWords:
    latest = (
        await tx.execute(
            select(Incident.call_type_id, Incident.address)
            .where(Incident.department_id == department_id)
            .order_by(Incident.id.desc())
            .limit(_CALLS_RECALLED)
        )
    ).all()
    used = Counter(type_id for type_id, _address in latest)
    types = await tx.all(
        select(CallType)
        .where(CallType.department_id == department_id, CallType.active)
        .order_by(CallType.id)
    )
    # A code with no digit is an ordinary word, which needs no hint.
    coded = [each for each in types if any(map(str.isdigit, each.code))]
    codes = [each.code for each in sorted(coded, key=lambda each: -used[each.id])]
    units = await tx.all(
        select(Unit.name).where(Unit.department_id == department_id).order_by(Unit.id)
    )
    stations = await tx.all(select(Station).where(Station.department_id == department_id))
    return LocalWords(
        department_id,
        [*codes[:_MOST_CODES], *units[:_MOST_UNITS]],
        Counter(word for _type_id, address in latest for word in words(address)),
        [point for each in stations if (point := point_or_none(each.lat, each.lon))],
    )


async def hints_from(settings: Settings, local: LocalWords) -> str:
    """The likeliest first. It may load the map, so call it outside any transaction."""
    town = await current_map(settings.data_dir, local.department_id)
    streets = await asyncio.to_thread(_likely_streets, town, local) if town else []
    # Words come after the codes, since the model goes on in the manner of the last hints.
    return ", ".join([*local.names, _("Fire department, fire, mayday, going, not going"), *streets])


def _likely_streets(town: "Map", local: LocalWords) -> list[str]:
    """Those where calls have been, and then those with the most length near a station."""
    import numpy as np

    from acude.geo.contents import SCALE, WAY_KINDS

    contents = town.contents
    ways = contents.ways
    ways = ways[(ways["naming"] >= 0) & (ways["kind"] < WAY_KINDS.index("path"))]
    first, last = (contents.nodes[contents.way_nodes[n]] for n in (ways["start"], ways["end"] - 1))
    lat, lon = first["lat"] / SCALE, first["lon"] / SCALE
    # In degrees, which is near enough for a ranking. A hundredth is about a kilometre.
    length = np.hypot(lat - last["lat"] / SCALE, lon - last["lon"] / SCALE)
    centres = local.stations or [town.centre]
    away = np.min([np.hypot(lat - centre.lat, lon - centre.lon) for centre in centres], axis=0)
    weight = np.bincount(ways["naming"], length / (1 + (100 * away) ** 2))
    nearest = np.argsort(-weight)[: min(np.count_nonzero(weight), 20 * _MOST_STREETS)]
    names = dict.fromkeys(_bare(contents.namings[number].name) for number in nearest)
    # People say "Prat" for "Avenida Arturo Prat". A numbered street needs no hint.
    last_words = {name: said[-1] for name in names if (said := words(name))}
    spoken = [name for name, word in last_words.items() if word.isalpha()]
    return sorted(spoken, key=lambda name: -local.called_to[last_words[name]])[:_MOST_STREETS]


def _bare(name: str) -> str:
    """Without "Avenida" or "Calle", which would take the room of other names."""
    first, _space, rest = name.partition(" ")
    return rest if fold(first) in WAYS else name
