"""The kinds of file that are accepted, told by their first bytes. None runs in a browser."""

import io
import re
import zipfile

_OFFICE = "application/vnd.openxmlformats-officedocument"
DOCX = f"{_OFFICE}.wordprocessingml.document"
XLSX = f"{_OFFICE}.spreadsheetml.sheet"
_MAX_ZIPPED_FILES = 10_000

SUFFIXES = {
    "image/jpeg": "jpg",
    "image/png": "png",
    "image/webp": "webp",
    "image/heic": "heic",
    "audio/ogg": "ogg",
    "audio/mpeg": "mp3",
    "audio/mp4": "m4a",
    "audio/aac": "aac",
    "audio/amr": "amr",
    "audio/wav": "wav",
    "video/mp4": "mp4",
    "video/quicktime": "mov",
    "application/pdf": "pdf",
    DOCX: "docx",
    XLSX: "xlsx",
}

_SIGNATURES = {
    rb"\xff\xd8\xff": "image/jpeg",
    rb"\x89PNG\r\n\x1a\n": "image/png",
    rb"RIFF....WEBP": "image/webp",
    rb"RIFF....WAVE": "audio/wav",
    rb"OggS": "audio/ogg",
    rb"ID3|\xff[\xfb\xfa\xf3\xf2\xe3\xe2]": "audio/mpeg",
    rb"\xff[\xf1\xf9]": "audio/aac",
    rb"#!AMR": "audio/amr",
    rb"....ftyp(hei[cx]|mif1)": "image/heic",
    rb"....ftypM4A": "audio/mp4",
    rb"....ftypqt": "video/quicktime",
    rb"....ftyp": "video/mp4",
    rb"(\xef\xbb\xbf)?\s*%PDF-": "application/pdf",
}


def media_type_of(content: bytes) -> str | None:
    if content.startswith(b"PK\x03\x04"):
        return _office_type(content)
    head = content[:64]
    matching = (kind for mark, kind in _SIGNATURES.items() if re.match(mark, head, re.DOTALL))
    return next(matching, None)


def _office_type(content: bytes) -> str | None:
    # Listing a zip of countless empty files takes seconds, and hundreds of megabytes.
    if content.count(b"PK\x01\x02") > _MAX_ZIPPED_FILES:
        return None
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None
    if any(name.endswith("vbaProject.bin") for name in names):
        return None
    return DOCX if "word/document.xml" in names else XLSX if "xl/workbook.xml" in names else None
