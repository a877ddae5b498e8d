"""The push protocol of ZKTeco fingerprint readers (ADMS)."""

import re
from datetime import datetime

from acude.scheduling.punches import Touch
from acude.text import one_line

# In, out, break out, break in, overtime in, overtime out. Any other says neither.
_IS_ENTRY = {"0": True, "1": False, "2": False, "3": True, "4": True, "5": False}
_STAMP = re.compile(r"(20\d\d)[-/](\d\d?)[-/](\d\d?)[ T](\d\d?):(\d\d)(?::(\d\d))?", re.ASCII)
_SPACED = re.compile(r"(\S+) +(\S+ \S+)(?: +(\S+))?.*")


def options_reply(serial: str, local_now: datetime) -> str:
    """It asks for punches alone, each as it happens: no fingerprints and no photos."""
    offset = local_now.utcoffset()
    minutes = int(offset.total_seconds()) // 60 if offset else 0
    lines = (
        f"GET OPTION FROM: {serial}",
        "ATTLOGStamp=None",
        "ErrorDelay=30",
        "Delay=10",
        "TransFlag=TransData AttLog",
        # Without it the reader's clock may shift. A zone of half hours is given in minutes.
        f"TimeZone={minutes if minutes % 60 else minutes // 60}",
        "Realtime=1",
        "Encrypt=None",
    )
    return "\n".join(lines) + "\n"


def read_punches(body: bytes) -> list[Touch]:
    """One for each line that is not blank. Nothing past the third column is kept."""
    lines = re.split(r"[\r\n]+", body.decode("utf-8-sig", errors="replace").replace("\0", ""))
    return [_touch(line) for line in lines if line.strip()]


def _touch(line: str) -> Touch:
    spaced = None if "\t" in line else _SPACED.fullmatch(line.strip()[:200])
    columns = spaced.groups("") if spaced else line.split("\t")
    pin, stamp, status = (one_line(column[:30]) for column in [*columns, "", ""][:3])
    return Touch(pin, stamp, _wall_time(stamp), _IS_ENTRY.get(status))


def _wall_time(stamp: str) -> datetime | None:
    found = _STAMP.fullmatch(stamp)
    try:
        template = "{}-{:0>2}-{:0>2}T{:0>2}:{}:{}"
        return datetime.fromisoformat(template.format(*found.groups("00"))) if found else None
    except ValueError:
        return None
