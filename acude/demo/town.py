"""Villa Canelo, an invented town, written as an OpenStreetMap file and imported like any other."""

import math
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from acude.geo.maps import map_path
from acude.geo.points import METRES_PER_DEGREE, Point

ORIGIN = Point(-36.8, -72.4)
BLOCK_M = 120
# From west to east, and from south to north. Numbers rise by a hundred each block.
NORTHWARD = (
    "Los Canelos",
    "Los Aromos",
    "Caupolicán",
    "Lautaro",
    "Avenida Bernardo O'Higgins",
    "Ramón Freire",
    "Manuel Rodríguez",
    "Gabriela Mistral",
    "Pablo Neruda",
    "Violeta Parra",
    "Los Notros",
)
EASTWARD = (
    "Estación",
    "Maipú",
    "Chacabuco",
    "Ortega y Gasset",
    "Arturo Prat",
    "Avenida Independencia",
    "21 de Mayo",
    "Diego Portales",
    "Costanera",
)
_ONE_WAY = {"Chacabuco": "yes", "21 de Mayo": "-1", "Lautaro": "yes", "Manuel Rodríguez": "-1"}
_ROUTE_KM = 6
# Each with its place in blocks east and north of the origin.
_PLACES = (
    ("Hospital de Villa Canelo", "amenity", "hospital", 7.5, 5.3),
    ("Escuela República de México", "amenity", "school", 2.5, 3.3),
    ("Liceo Bicentenario", "amenity", "school", 5.4, 4.7),
    ("Comisaría Villa Canelo", "amenity", "police", 3.5, 5.3),
    ("Servicentro El Cruce", "amenity", "fuel", 9.7, 5.25),
    ("Hogar de Ancianos San José", "amenity", "nursing_home", 1.4, 6.5),
    ("Parroquia del Carmen", "amenity", "place_of_worship", 4.5, 3.7),
    ("Plaza de Armas", "leisure", "park", 4.5, 4.5),
    ("Supermercado La Espiga", "shop", "supermarket", 6.3, 2.5),
    ("Villa Canelo", "place", "village", 5, 4.5),
)


def at(east: float, north: float) -> Point:
    """So many blocks from the town's south-west corner."""
    step = BLOCK_M / METRES_PER_DEGREE
    across = step / math.cos(math.radians(ORIGIN.lat))
    return Point(round(ORIGIN.lat + north * step, 7), round(ORIGIN.lon + east * across, 7))


def corner(one: str, other: str) -> Point:
    """By any part of each street's name, in either order."""
    east, north = (
        next(n for n, name in enumerate(names) if one in name or other in name)
        for names in (NORTHWARD, EASTWARD)
    )
    return at(east, north)


STATIONS = (at(4, 3.5), at(8.5, 7), at(1.5, 1))


class OsmDraft:
    """Ways that pass through the same point share its node."""

    def __init__(self) -> None:
        self._nodes: dict[Point, Element] = {}
        self._ways: list[Element] = []
        self._relations: list[Element] = []

    def node(self, point: Point, tags: Mapping[str, object] | None = None) -> str:
        if point not in self._nodes:
            id = str(len(self._nodes) + 1)
            self._nodes[point] = Element(
                "node", id=id, lat=f"{point.lat:.7f}", lon=f"{point.lon:.7f}"
            )
        return _tagged(self._nodes[point], tags or {})

    def way(self, points: Sequence[Point], tags: Mapping[str, object]) -> str:
        self._ways.append(way := Element("way", id=str(len(self._ways) + 1)))
        for point in points:
            SubElement(way, "nd", ref=self.node(point))
        return _tagged(way, tags)

    def relation(self, members: Sequence[tuple[str, str, str]], tags: Mapping[str, object]) -> None:
        self._relations.append(relation := Element("relation", id=str(len(self._relations) + 1)))
        for type, ref, role in members:
            SubElement(relation, "member", type=type, ref=ref, role=role)
        _tagged(relation, tags)

    def xml(self) -> bytes:
        root = Element("osm", version="0.6", generator="acude")
        root.extend([*self._nodes.values(), *self._ways, *self._relations])
        return bytes(tostring(root, encoding="utf-8", xml_declaration=True))


def _tagged(element: Element, tags: Mapping[str, object]) -> str:
    for key, value in tags.items():
        SubElement(element, "tag", k=key, v=str(value))
    return element.attrib["id"]


def town_osm() -> bytes:
    draft = OsmDraft()
    for east, name in enumerate(NORTHWARD):
        _street(draft, name, [(east, north) for north in range(len(EASTWARD))])
    for north, name in enumerate(EASTWARD):
        _street(draft, name, [(east, north) for east in range(len(NORTHWARD))])
    _outskirts(draft)
    for name, key, value, x, y in _PLACES:
        draft.node(at(x, y), {"name": name, key: value})
    # The east of the town has no mains.
    for east in range(1, 8, 2):
        for north in range(east // 2 % 2, len(EASTWARD), 2):
            tags = {
                "emergency": "fire_hydrant",
                "fire_hydrant:type": "underground" if north % 3 == 0 else "pillar",
                "fire_hydrant:diameter": 100 if north % 4 else 150,
                "start_date": 1990 + 3 * east + north,
            }
            draft.node(at(east + 0.08, north + 0.3), tags)
    return draft.xml()


def _street(draft: OsmDraft, name: str, crossings: Sequence[tuple[int, int]]) -> None:
    tags = {"highway": "secondary" if name.startswith("Avenida") else "residential", "name": name}
    draft.way(
        [at(*crossing) for crossing in crossings],
        tags | ({"oneway": _ONE_WAY[name]} if name in _ONE_WAY else {}),
    )
    for block, (east, north) in enumerate(crossings[:-1]):
        for door, side in ((16, 0.1), (50, 0.1), (84, 0.1), (25, -0.1), (75, -0.1)):
            x, y = (side, door / 100) if name in NORTHWARD else (door / 100, side)
            address = {"addr:street": name, "addr:housenumber": 100 * block + door}
            draft.node(at(east + x, north + y), address)


def _outskirts(draft: OsmDraft) -> None:
    """A river with a weak bridge and a strong one, and a rural route with kilometre posts."""
    river = [at(x / 2, 8.8 + 0.15 * math.sin(x / 2)) for x in range(-6, 30)]
    draft.way(river, {"waterway": "river", "name": "Río Canelo"})
    bridge = {"highway": "residential", "bridge": "yes"}
    draft.way([at(2, 8), at(2, 10)], bridge | {"name": "Puente Viejo", "maxweight": 8})
    draft.way([at(9, 8), at(9, 10)], bridge | {"name": "Puente Nuevo"})
    draft.way(
        [at(x, 10) for x in (0, 2, 5, 9, 10)],
        {"highway": "unclassified", "name": "Camino La Ribera"},
    )
    route = [at(10 + km * 1000 / BLOCK_M, 5) for km in range(_ROUTE_KM + 1)]
    draft.way(route, {"highway": "primary", "name": "Camino a Los Maitenes", "ref": "N-48"})
    for km, point in list(enumerate(route))[::2]:
        draft.node(point, {"highway": "milestone", "distance": km})


def install_town(data_dir: Path, department_id: int | None) -> None:
    from acude.geo.importing import import_map

    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "villa-canelo.osm")
        source.write_bytes(town_osm())
        import_map(source, map_path(data_dir, department_id))
