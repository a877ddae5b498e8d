"""Which hours of the week a set of weekly shifts leaves short."""

from collections.abc import Sequence
from dataclasses import dataclass

from acude.scheduling.skills import CREW
from acude.scheduling.weeks import Week, as_bits, from_bits


@dataclass(frozen=True)
class Candidate:
    """A member of one station, with the hours they have, or could be given."""

    member_id: int
    week: Week
    skills: frozenset[str]


@dataclass(frozen=True, kw_only=True)
class Needs:
    cover: Week
    crew: int
    # One of the crew must have each; the same person may have several.
    skills: Sequence[str]

    def counts(self) -> dict[str, int]:
        return {CREW: self.crew, **dict.fromkeys(self.skills, 1)}


def shortfalls(candidates: Sequence[Candidate], needs: Needs) -> dict[tuple[str, ...], Week]:
    """The hours that are short, grouped by what they lack."""
    groups: dict[tuple[str, ...], int] = {(): as_bits(needs.cover)}
    for need, count in needs.counts().items():
        # at_least[n] has the minutes in which n or more of them are there.
        at_least = [-1] + [0] * count
        for candidate in candidates:
            if need == CREW or need in candidate.skills:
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
    return {lacks: from_bits(minutes) for lacks, minutes in groups.items() if lacks}
