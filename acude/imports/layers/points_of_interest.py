"""The point-of-interest and area-of-interest XML of older dispatch consoles."""

from xml.etree.ElementTree import Element

from acude.imports.layers.features import Feature

ROOTS = ("pointsofinterest", "areasdeinteres")
_LABELS = ("name", "key", "nombre", "label", "type")
_VALUES = ("value", "valor")


def read_points_of_interest(root: Element) -> list[Feature]:
    points = [Feature(_fields(point)) for point in root.iter("point")]
    return points + [_area(area) for area in root.iter() if area.find("vertices") is not None]


def _value(element: Element, *names: str) -> str:
    """Given as a child or as an attribute."""
    for name in names:
        if text := (element.findtext(name) or element.get(name) or "").strip():
            return text
    return ""


def _fields(parent: Element) -> dict[str, object]:
    fields: dict[str, object] = {k: v for k, v in parent.attrib.items() if k != "spelling"}

    def add(name: str, value: str) -> None:
        if value.strip():
            fields[name] = f"{fields[name]}, {value}" if name in fields else value

    for child in parent:
        text, is_plain = (child.text or "").strip(), len(child) == 0 and len(child.attrib) == 1
        label = "" if is_plain else _value(child, *_LABELS)
        if label and (value := _value(child, *_VALUES) or text):
            add(label, value)
        elif text:
            add(child.attrib["spelling"], text)
        elif child.tag != "vertices":
            for name, inner in _fields(child).items():
                add(name, str(inner))
    return fields


def _area(area: Element) -> Feature:
    ring = [
        [_value(vertex, "longitud", "longitude"), _value(vertex, "latitud", "latitude")]
        for vertex in area.iter("vertice")
    ]
    return Feature(_fields(area), {"type": "Polygon", "coordinates": [ring]} if ring else None)
