"""Ways to hand a position to a phone."""

from openlocationcode import openlocationcode

from acude.geo.points import Point

CREDIT = "© OpenStreetMap contributors"
CREDIT_URL = "https://www.openstreetmap.org/copyright"


def coordinates(point: Point) -> str:
    return f"{point.lat:.5f}, {point.lon:.5f}"


def google_maps_url(point: Point) -> str:
    return f"https://maps.google.com/?q={point.lat:.5f},{point.lon:.5f}"


def waze_url(point: Point) -> str:
    return f"https://waze.com/ul?ll={point.lat:.5f},{point.lon:.5f}&navigate=yes"


def plus_code(point: Point, length: int = 10) -> str:
    return str(openlocationcode.encode(point.lat, point.lon, length))
