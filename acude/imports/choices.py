"""What a person says about a file: how to read its columns, and what its words mean."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets.columns import Pairs, header_key

# The answer that something is not the one it resembles.
NEW = "new"


@dataclass(frozen=True, kw_only=True)
class Choices:
    sheet: str | None = None
    crs: str | None = None
    date_order: str | None = None
    water_type: str | None = None
    columns: Pairs = ()
    # Meanings, by `term_key`.
    values: Mapping[str, str] = field(default_factory=dict)
    # Whether the file replaces what people have changed since it was last imported.
    overwrite: bool = False
    # A form may still hold the columns of the last sheet, so one that is absent is no error.
    is_from_form: bool = False
    # For a program's rows: they mean what they say, nothing is asked, and no record is kept.
    exact: bool = False


def term_key(topic: str, text: str) -> str:
    """With no topic, it stands for that text wherever it is found."""
    return f"{topic}:{header_key(text)}"


class Certainty(StrEnum):
    OPEN = "open"
    ASSUMED = "assumed"
    KNOWN = "known"
    REMEMBERED = "remembered"
    CHOSEN = "chosen"


@dataclass
class Term:
    """A value of the file that stands for one of ours, such as a rank for a role."""

    topic: str
    text: str
    # What it may mean, each with its label.
    options: Mapping[str, str]
    meaning: str
    certainty: Certainty
    # What to say while its meaning is open or assumed.
    doubt: str
    first_row: int
    rows: int = 1


class Terms:
    def __init__(self, choices: Choices, remembered: Mapping[str, str] | None = None) -> None:
        self._choices, self._remembered = choices, remembered or {}
        self.found: dict[str, Term] = {}
        # The choices of this time that are worth keeping for the next.
        self.learnt: dict[str, str] = {}

    def meaning(
        self,
        topic: str,
        text: str,
        *,
        row: int,
        options: Mapping[str, str],
        known: str | None = None,
        assumed: str = "",
        doubt: str = "",
        parse: Callable[[str], str] | None = None,
        remember: bool = True,
    ) -> str:
        """As chosen, remembered, known or assumed. With none of those it is empty, and asked.

        `parse` reads a chosen meaning that is none of the options.
        """
        key = term_key(topic, text)
        if term := self.found.get(key):
            term.rows += 1
            return term.meaning
        given = self._choices.values
        earlier = self._remembered.get(key)
        if chosen := given.get(key) or given.get(term_key("", text)):
            meaning, certainty = _option(chosen, options, parse), Certainty.CHOSEN
            if remember:
                self.learnt[key] = meaning
        elif earlier and (parse or earlier in options):
            meaning, certainty = earlier, Certainty.REMEMBERED
        elif known:
            meaning, certainty = known, Certainty.KNOWN
        else:
            meaning, certainty = assumed, Certainty.ASSUMED if assumed else Certainty.OPEN
        self.found[key] = Term(topic, text, options, meaning, certainty, doubt, row)
        return meaning

    def same_as(
        self, topic: str, text: str, alike: Mapping[str, str], *, row: int, remember: bool = True
    ) -> str | None:
        """Which of the things that it resembles a name means. None if it is new, or not said."""
        if not alike or self._choices.exact:
            return None
        answer = self.meaning(
            topic,
            text,
            row=row,
            options={**alike, NEW: _("It is new")},
            doubt=_(
                "Is “{text}” the same as {names}?", text=text, names=" / ".join(alike.values())
            ),
            remember=remember,
        )
        return answer if answer in alike else None

    def with_certainty(self, certainty: Certainty) -> list[Term]:
        return [term for term in self.found.values() if term.certainty is certainty]

    def unused(self) -> list[str]:
        """Texts that were given a meaning, and are not in the file."""
        used = {*self.found, *(term_key("", term.text) for term in self.found.values())}
        return [key.partition(":")[2] for key in self._choices.values if key not in used]


def _option(chosen: str, options: Mapping[str, str], parse: Callable[[str], str] | None) -> str:
    for name, label in options.items():
        if header_key(chosen) in (header_key(name), header_key(label)):
            return name
    if parse:
        return parse(chosen)
    raise InvalidError(_("“{text}” is none of: {names}.", text=chosen, names=", ".join(options)))
