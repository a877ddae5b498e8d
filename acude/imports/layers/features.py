"""What every layer format is read into."""

from dataclasses import dataclass, field

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets.archives import DAMAGE, open_zip
from acude.storage.schema import Json

MAX_UNPACKED_BYTES = 100 * 1024 * 1024
# A layer's vertices; in XML, with its elements and attributes.
MAX_PIECES = 2_000_000


@dataclass(slots=True)
class Feature:
    properties: dict[str, object]
    # As in GeoJSON.
    geometry: Json | None = None
    crs: str | None = None
    # The name of its layer, which may say what it is.
    layer: str = ""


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
        with open_zip(data) as archive:
            parts = [
                part
                for part in archive.infolist()
                if part.filename.lower().endswith(suffixes) and "__MACOSX" not in part.filename
            ]
            if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
                raise InvalidError(_("Unpacked, the file is over the limit of 100 MB. Split it."))
            return Archive(
                {p.filename.lower(): archive.open(p).read(p.file_size + 1) for p in parts}
            )
    except DAMAGE as error:
        raise damaged("ZIP", error) from None
