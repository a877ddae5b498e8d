"""Public reference data, which is not ours to ship."""

import os
from pathlib import Path

import pytest

FOLDER = Path(
    os.environ.get("ACUDE_REFERENCE_DATA") or Path(__file__).parents[3] / "shared" / "data"
)


def reference(name):
    path = FOLDER / name
    if not path.exists():
        pytest.skip(f"{name} is not in the reference data; set ACUDE_REFERENCE_DATA")
    return path
