"""What every layer format is read into."""

import io
import zipfile
import zlib
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets.decoding import decode
from acude.storage.schema import Json

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

MAX_UNPACKED_BYTES = 100 * 1024 * 1024


@dataclass(slots=True)
class Feature:
    properties: dict[str, object]
    # As in GeoJSON.
    geometry: Json | None = None
    crs: str | None = None


@dataclass
class Archive:
    """The files of a zip, by their lower-case names."""

    files: dict[str, bytes] = field(default_factory=dict)

    def ending(self, *suffixes: str) -> list[str]:
        return sorted(name for name in self.files if name.endswith(suffixes))


def damaged(format_name: str, cause: object) -> InvalidError:
    return InvalidError(
        _(
            "The file is cut short or damaged: it is not whole {format} ({cause}).",
            format=format_name,
            cause=str(cause)[:100],
        )
    )


def unpack(data: bytes, suffixes: tuple[str, ...]) -> Archive:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [
                part
                for part in archive.infolist()
                if part.filename.lower().endswith(suffixes) and "__MACOSX" not in part.filename
            ]
            if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
                raise InvalidError(_("Unpacked, the file is over the limit of 100 MB. Split it."))
            return Archive({part.filename.lower(): archive.read(part) for part in parts})
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise damaged("ZIP", error) from None


def parse_xml(data: bytes) -> "Element":
    """With tags in lower case and no namespaces; each element keeps its own as `spelling`."""
    from defusedxml import DefusedXmlException, ElementTree

    # The declared encoding is often not the one that the file was last saved in.
    text = decode(data)[0].lstrip()
    if text.startswith("<?xml"):
        text = text.partition("?>")[2]
    try:
        root: Element = ElementTree.fromstring(text)
    except (ElementTree.ParseError, DefusedXmlException) as error:
        raise damaged("XML", error) from None
    for element in root.iter():
        spelling = element.tag.rpartition("}")[2]
        element.tag = spelling.lower()
        element.attrib = {name.lower(): value for name, value in element.attrib.items()}
        element.set("spelling", spelling)
    return root
