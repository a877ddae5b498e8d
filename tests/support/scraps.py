"""Text that is nearly right, which gets further into a parser than noise does."""

import re

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

ODD = (
    *("0", "1", "2", "9", "12", "24", "31", "60", "99", "00", "-1", "1.5", "1,5", "0001", "9999"),
    *("1e9", "1e999", "1E+400", "1e-999", "nan", "inf"),
    *(str(2**31), str(2**63), "9" * 30, "9" * 400, "9" * 5000),
    *"²½٣①Ⅷßİǅñ🔥",
    *" \t\n\r\0\xa0\u200b\u2028\ufeff.,;:-+/\\#%&=@'\"()[]{}*?_|",
)


def scraps(words="", *, most=7):
    """Those words, in any order, among awkward numbers and signs."""
    odd = st.sampled_from(ODD) | st.text(max_size=3)
    piece = st.booleans().flatmap(lambda usual: st.sampled_from(words.split()) if usual else odd)
    pieces = st.lists(piece if words else odd, max_size=most)
    return st.builds(str.join, st.sampled_from([" ", ""]), pieces)


@st.composite
def _damaged(draw, examples):
    parts = re.findall(r"\d+|[^\W\d]+|.", draw(st.sampled_from(examples)), re.DOTALL)
    for _change in range(draw(st.integers(1, 3))):
        place = draw(st.integers(0, len(parts) - 1))
        parts[place] = draw(st.sampled_from(["", parts[place] * 2, *ODD]))
    return "".join(parts)


def variations(*examples):
    """Sound examples with a few parts changed, or with their words shuffled."""
    return _damaged(examples) | scraps(" ".join(examples))


def examples_of(strategy, count):
    """For a test that plays them all against one running service. The plainest is left out."""
    found = []

    @settings(max_examples=count + 1, suppress_health_check=list(HealthCheck))
    @given(strategy)
    def collect(example):
        found.append(example)

    collect()
    return found[1:] or found
