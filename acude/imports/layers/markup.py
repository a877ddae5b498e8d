"""XML that someone sent: measured first, and only then built into a tree."""

from collections.abc import Callable
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from acude.imports.layers.features import MAX_PIECES, damaged
from acude.sheets.decoding import decode
from acude.sheets.limits import too_many_values

MAX_DEPTH = 100


def parse_xml(data: bytes) -> Element:
    """With tags in lower case and no namespaces; each element keeps its own as `spelling`."""
    # The declared encoding is often not the one that the file was last saved in.
    text = decode(data)[0].lstrip()
    if text.startswith("<?xml"):
        text = text.partition("?>")[2]
    # One tag's attributes are all in memory before they can be counted.
    if text.count("=") > MAX_PIECES:
        raise too_many_values()
    measure, tree = _Measure(), TreeBuilder()

    def start(tag: str, attributes: dict[str, str]) -> None:
        spelling = tag.rpartition(":")[2]
        kept = {k.lower(): v for k, v in attributes.items() if not k.startswith("xmlns")}
        tree.start(spelling.lower(), kept | {"spelling": spelling})

    _walk(text, measure.start, measure.end, measure.text)
    _walk(text, start, lambda tag: tree.end(tag.rpartition(":")[2].lower()), tree.data)
    return tree.close()


def _walk(
    text: str,
    start: Callable[[str, dict[str, str]], object],
    end: Callable[[str], object],
    data: Callable[[str], object],
) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_declarations
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = data
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise damaged("XML", error) from None


def _refuse_declarations(_name: str, _system: object, _public: object, has_any: bool) -> None:
    """Entities and default attributes can multiply without end, and no layer needs them."""
    if has_any:
        raise damaged("XML", "DOCTYPE")


class _Measure:
    """Counts elements, attributes and positions, keeping none."""

    def __init__(self) -> None:
        self._pieces = self._depth = 0
        self._in_coordinates = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._in_coordinates = tag.lower().endswith("coordinates")
        self._count(1 + len(attributes))

    def end(self, _tag: str) -> None:
        self._depth -= 1

    def text(self, text: str) -> None:
        if self._in_coordinates:
            self._count(len(text.split()))

    def _count(self, pieces: int) -> None:
        self._pieces += pieces
        if self._pieces > MAX_PIECES or self._depth > MAX_DEPTH:
            raise too_many_values()
