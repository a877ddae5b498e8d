"""What one of the doctor's checks found."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    # A failure keeps pages from going out, or soon will.
    level: Literal["ok", "warning", "failure"]
    check: str
    text: str
    mend: str = ""
