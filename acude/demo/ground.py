"""What the demo's brigade knows of its town: sectors, run cards, water and places."""

from acude.demo.town import at
from acude.geo.points import Point
from acude.sheets.writing import as_csv


def _outline(*corners: Point) -> str:
    return f"POLYGON (({', '.join(f'{p.lon} {p.lat}' for p in (*corners, corners[0]))}))"


def ground_lists(stations: tuple[str, str, str]) -> dict[str, bytes]:
    """By kind, in the order in which they are imported."""
    first, second, third = stations
    woods = _outline(at(8.2, 1.2), at(10.5, 0.8), at(10.8, 3.6), at(8.4, 3.8))
    return {
        "sectors": as_csv(
            ("name", "south", "west", "north", "east", "station_1", "station_2", "station_3"),
            [
                ("Centro", *at(-2, 2.5), *at(8, 12), first, second, third),
                ("Estación", *at(-2, -2), *at(8, 2.5), third, first, second),
                ("Oriente", *at(8, -2), *at(62, 12), second, first, third),
            ],
        ),
        "run-cards": as_csv(
            ("code", "level", "sector", "units", "adds", "minimum_crew"),
            [
                ("10-0", 2, "", "3 B, 1 Q, 1 M, 1 Z", False, 12),
                # The east has no hydrants.
                ("10-0", 1, "Oriente", "1 Z", True, None),
                ("10-2", 1, "Oriente", "1 Z", True, None),
            ],
        ),
        "hydrants": as_csv(
            ("lat", "lon", "water_type", "note", "in_service"),
            [
                (*at(9.5, 2.6), "pool", "60 m³", True),
                (*at(9.2, 8.5), "river", "", True),
                (*at(4.1, 4.1), "hydrant", "", False),
            ],
        ),
        "places": as_csv(
            ("name", "lat", "lon", "nicknames", "risk", "attributes", "outline"),
            [
                (
                    "Edificio Los Héroes",
                    *at(5.2, 3.8),
                    "la torre",
                    "",
                    "pisos: 6; red seca: sí",
                    "",
                ),
                ("Barraca El Roble", *at(6.2, 3.6), "el aserradero", "madera y solventes", "", ""),
                ("Bosque El Pinar", None, None, "los pinos", "interfaz forestal", "", woods),
            ],
        ),
    }
