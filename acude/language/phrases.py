"""Finding cue phrases among a text's words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, product

from acude.language.spelling import Word

# A phrase that ends with this is found only at the end of a clause.
END = "<end>"


@dataclass(frozen=True, slots=True)
class Cue:
    """A phrase found in a text: what it stands for, and its words from `first` up to `end`."""

    names: frozenset[str]
    first: int
    end: int

    def means(self, *names: str) -> bool:
        return not self.names.isdisjoint(names)

    def values(self, prefix: str) -> list[str]:
        """What follows the prefix in its names, such as "B-1" for "unit:"."""
        return sorted(name.removeprefix(prefix) for name in self.names if name.startswith(prefix))


@dataclass(slots=True)
class _Node:
    following: dict[str, "_Node"] = field(default_factory=dict)
    names: frozenset[str] = frozenset()
    rank: int = -1


class Phrasebook:
    """Phrases, each with the names of what it stands for."""

    def __init__(self) -> None:
        self._root = _Node()

    def add(self, forms: Iterable[str], name: str, rank: int = 0) -> None:
        """A phrase given again adds a meaning, or at a higher rank replaces those that it had."""
        node = self._root
        for form in forms:
            node = node.following.get(form) or node.following.setdefault(form, _Node())
        if rank > node.rank:
            node.names, node.rank = frozenset((name,)), rank
        elif rank == node.rank:
            node.names |= {name}

    def longest(self, words: Sequence[Word], first: int) -> Cue | None:
        """The longest phrase that starts at a word. No phrase runs over a comma or a full stop."""
        nodes, found = [self._root], None
        for index in range(first, len(words)):
            word = words[index]
            if word.after_pause and index > first:
                break
            nodes = [n.following[f] for n in nodes for f in word.forms if f in n.following]
            if not nodes:
                break
            ends_clause = (
                index + 1 == len(words) or words[index + 1].after_pause or words[index + 1].is_emoji
            )
            last = [node.following[END] for node in nodes if ends_clause and END in node.following]
            if names := frozenset().union(*(node.names for node in nodes + last)):
                found = Cue(names, first, index + 1)
        return found


class Cues:
    """The cues of a text, from left to right. Of two that overlap, the first and longest counts."""

    def __init__(self, words: Sequence[Word], *books: Phrasebook) -> None:
        self.words = words
        self.all: list[Cue] = []
        self._at: dict[int, Cue] = {}
        index = 0
        while index < len(words):
            found = [cue for book in books if (cue := book.longest(words, index))]
            if not found:
                index += 1
                continue
            cue = max(found, key=lambda cue: cue.end)
            self.all.append(cue)
            self._at.update(dict.fromkeys(range(index, cue.end), cue))
            index = cue.end
        self._names = frozenset[str]().union(*(cue.names for cue in self.all))

    def has(self, *names: str) -> bool:
        return not self._names.isdisjoint(names)

    def named(self, *names: str) -> list[Cue]:
        return [cue for cue in self.all if cue.means(*names)] if self.has(*names) else []

    def at(self, index: int) -> Cue | None:
        return self._at.get(index)

    def is_at(self, index: int, *names: str) -> bool:
        return index in self._at and self._at[index].means(*names)

    def runs_on(self, index: int) -> bool:
        """Whether there is a word here, in the same clause as the one before."""
        return 0 < index < len(self.words) and not self.words[index].after_pause

    def follows(self, cue: Cue, *names: str, within: int = 1) -> bool:
        """Whether one of these stands shortly before the cue, in its clause."""
        for index in range(cue.first, cue.first - within, -1):
            if not self.runs_on(index):
                return False
            if self.is_at(index - 1, *names):
                return True
        return False

    def is_asked(self, cue: Cue) -> bool:
        return self.words[cue.first].in_question

    @cached_property
    def _clauses(self) -> list[int]:
        return list(accumulate(word.after_pause for word in self.words))

    def clause_of(self, index: int) -> int:
        return self._clauses[index]

    def unknown_around(self, cue: Cue) -> tuple[int, int]:
        """How many unknown words its clause has before it, and after it."""
        beside = [i for i in self.unknown if self.clause_of(i) == self.clause_of(cue.first)]
        before = sum(index < cue.first for index in beside)
        return before, len(beside) - before

    @cached_property
    def unknown(self) -> list[int]:
        """The words that are in no cue, other than numbers and emoji."""
        return [
            index
            for index, word in enumerate(self.words)
            if index not in self._at and word.number is None and not word.is_emoji
        ]

    def cut(self, text: str, first: int, end: int) -> str:
        """These words, as they were written."""
        return text[self.words[first].start : self.words[end - 1].end] if first < end else ""


def expand(phrase: str, form_of: Callable[[str], str]) -> Iterator[list[str]]:
    """Every wording of a phrase in a data file, where `a/b` is either and `(a)` may be left out."""
    choices = [
        [*map(form_of, part.strip("()").split("/")), *([""] if part.startswith("(") else [])]
        for part in phrase.split()
    ]
    for wording in product(*choices):
        yield [form for form in wording if form]
