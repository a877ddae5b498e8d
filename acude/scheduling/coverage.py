"""Which hours of the week a set of weekly shifts leaves short."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from acude.scheduling.skills import CREW, DRIVER, OFFICER
from acude.scheduling.weeks import Week, as_bits, from_bits

# The wheel and the charge are two seats, so an officer who drives does not meet both alone.
_EITHER = "driver or officer"


@dataclass(frozen=True)
class Candidate:
    """A member of one station, with the hours they have, or could be given."""

    member_id: int
    week: Week
    skills: frozenset[str]

    def meets(self, need: str) -> bool:
        if need == _EITHER:
            return DRIVER in self.skills or OFFICER in self.skills
        return need == CREW or need in self.skills


@dataclass(frozen=True, kw_only=True)
class Needs:
    cover: Week
    crew: int
    # One of the crew must have each; the same person may have several.
    skills: Sequence[str]

    def counts(self) -> dict[str, int]:
        counts = {CREW: self.crew, **dict.fromkeys(self.skills, 1)}
        needs_two = self.crew > 1 and DRIVER in counts and OFFICER in counts
        return counts | {_EITHER: 2} if needs_two else counts


def shortfalls(candidates: Sequence[Candidate], needs: Needs) -> dict[tuple[str, ...], Week]:
    """The hours that are short, grouped by what they lack."""
    groups: dict[tuple[str, ...], int] = {(): as_bits(needs.cover)}
    for need, count in needs.counts().items():
        # at_least[n] has the minutes in which n or more of them are there.
        at_least = [-1] + [0] * count
        for candidate in candidates:
            if candidate.meets(need):
                there = as_bits(candidate.week)
                for n in range(count, 0, -1):
                    at_least[n] |= at_least[n - 1] & there
        met = at_least[count]
        groups = {
            key: part
            for lacks, minutes in groups.items()
            for key, part in ((lacks, minutes & met), ((*lacks, need), minutes & ~met))
            if part
        }
    short = defaultdict[tuple[str, ...], int](int)
    for lacks, minutes in groups.items():
        named = tuple(need for need in lacks if need != _EITHER)
        is_one_person = _EITHER in lacks and DRIVER not in lacks and OFFICER not in lacks
        short[(*named, OFFICER) if is_one_person else named] |= minutes
    return {lacks: from_bits(minutes) for lacks, minutes in short.items() if lacks}
