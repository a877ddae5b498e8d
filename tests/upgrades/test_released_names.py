"""What the last release named is still there."""

import json
from pathlib import Path

from tests.upgrades.names import names


def test_every_released_name_still_exists():
    released = json.loads((Path(__file__).parent / "stored" / "names.json").read_text("utf-8"))
    today = names()

    assert all(released.values())
    lost = {kind: set(listed) - set(today[kind]) for kind, listed in released.items()}
    assert {kind: gone for kind, gone in lost.items() if gone} == {}
