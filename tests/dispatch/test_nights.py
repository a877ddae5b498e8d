import os

import pytest

from tests.support.nights import ROSTER, UNITS, Night

EFFORT = int(os.environ.get("ACUDE_TEST_EFFORT", "1"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2 * EFFORT))
async def test_a_night_never_shows_a_false_crew_nor_leaves_a_call_unrung(make_brigade, seed):
    night = Night(await make_brigade(ROSTER, UNITS), seed)

    await night.play(steps=120)

    assert all(night.seen[what] for what in ("tick", "overlap", "change_mind")), night.seen
