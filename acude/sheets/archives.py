"""Opening a zip that someone sent, whatever it would unfold into."""

import io
import zlib
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from acude.sheets.limits import too_many_values

ZIP = b"PK\x03\x04"
MAX_FILES = 10_000
DAMAGE = (BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


def open_zip(data: bytes) -> ZipFile:
    """Read a file of it with `.open(part).read(size)`: with no size, a false one is no bound."""
    if data.count(b"PK\x01\x02") > MAX_FILES:
        raise too_many_values()
    archive = ZipFile(io.BytesIO(data))
    # Python unpacks the other methods with no bound at all.
    if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in archive.infolist()):
        raise BadZipFile("not Deflate")
    return archive
