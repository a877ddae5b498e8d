"""The shapes in which people give an address. No map is needed to tell them apart."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from acude.geo import forms
from acude.geo.names import Words
from acude.geo.words import CORNER, Role, Word, split_words, typed_words
from acude.text import fold

MAX_WORDS = 40

_BEFORE_NUMBER = forms.word_set("before_number")
_BREAKS = frozenset(",;()")
_PLOT = forms.word_set("plot")
_FLAT = forms.word_set("flat") | _PLOT
_NEARBY = forms.word_set("nearby")
_LEVEL_WITH = forms.word_set("level_with")
AREAS = forms.word_set("areas")
_REMARK = forms.word_set("remark") | _FLAT | _NEARBY | AREAS
_INTRODUCTION = forms.word_set("introduction") | _NEARBY
_BESIDE_STREET = _INTRODUCTION | CORNER | _BREAKS | {"de", "del", "sobre"}
_METRES_IN = {"cuadras": 110, "cuadra": 110, "metros": 1}
_NEARBY_M = 130
_OTHER_NAME_COST = 0.08
_KILOMETRE = re.compile(
    r"\b(?:kms?|klm|kilometros?|p\.?k)(?![a-z])\.?\s*(\d{1,4})(?:[.,+](\d{1,3}))?( y medio)?"
)


class Part(NamedTuple):
    """Words that may be a name, and what it costs to ignore those around them."""

    words: Words
    cost: float
    # What was left out may be another street, or the address itself.
    is_risky: bool = False


class CornerPhrase(NamedTuple):
    first: list[Part]
    second: list[Part]
    cost: float
    # How far from the corner the words allow the place to be.
    slack_m: int = 0


class BlockPhrase(NamedTuple):
    street: list[Part]
    one_end: list[Part]
    other_end: list[Part]


class NumberPhrase(NamedTuple):
    street: list[Part]
    # As written: in Chile, 0120 and 120 lie on opposite sides of where a street starts.
    number: str
    cost: float
    # It stands for a block of a hundred numbers: “cuadra 7” is 700 to 799.
    is_block: bool = False
    # It was said roughly: “al 1200”.
    is_rough: bool = False


def words_of(text: str) -> Words:
    return typed_words(text)[:MAX_WORDS]


def without_last_joint(words: Words) -> Words:
    """“Prat con”, while the other street is yet to be typed."""
    return words[:-1] if words and words[-1].text in CORNER | {"entre"} else words


def is_vague(words: Words) -> bool:
    """“Near the school” is not the school."""
    return any(word.text in _NEARBY for word in words)


def _has_name(words: Words) -> bool:
    return any(word.role not in (Role.MARK, Role.PARTICLE, Role.WAY) for word in words)


def parts(words: Words, *, introduced: bool = False, remarked: bool = False) -> list[Part]:
    """The words whole, and without what may be an introduction or a closing remark."""
    if both := _two_names(words):
        name, other = (parts(one, introduced=introduced, remarked=remarked) for one in both)
        return name + [part._replace(cost=part.cost + _OTHER_NAME_COST) for part in other]
    starts = [0]
    if introduced:
        starts += [
            n
            for n in range(1, len(words))
            if words[n - 1].text in _INTRODUCTION
            or words[n - 1].text in _BREAKS
            or words[n].role is Role.WAY
            or words[n].text in AREAS
        ][-3:]
    found = []
    for start in starts:
        ends = [len(words)]
        if remarked:
            ends += [
                n
                for n in range(start + 1, len(words))
                if _begins_remark(words, n) or _is_house_number(words, n)
            ][:3]
        for end in ends:
            kept = words[start:end]
            if _has_name(kept):
                # What comes before a comma is more often the address than an introduction.
                before = 0.1 if start and words[start - 1].text in _BREAKS else 0.03
                cost = before * _has_name(words[:start]) + 0.03 * _has_name(words[end:])
                found.append(Part(kept, cost, _is_risky(words[:start], words[end:])))
    return found


def _two_names(words: Words) -> tuple[Words, Words] | None:
    """Lima's dispatchers give a street's other name in brackets: “Av. Primavera (Angamos)”."""
    texts = [word.text for word in words]
    if "(" not in texts or ")" not in texts[texts.index("(") :]:
        return None
    start = texts.index("(")
    end = texts.index(")", start)
    way, inside = words[:1], words[start + 1 : end]
    if not (way[0].role is Role.WAY or way[0].maybe_way) or not _has_name(words[:start]):
        return None
    if not any(word.role is Role.NAME for word in inside) or inside[0].text in _REMARK:
        return None
    other = inside if inside[0].role is Role.WAY else way + inside
    return words[:start] + words[end + 1 :], other + words[end + 1 :]


def _begins_remark(words: Words, n: int) -> bool:
    if words[n].text == "a" and words[n - 1].role is Role.NUMBER:
        # The letter of “Calle 17 A”, unless it goes on as in “a la vuelta”.
        return n + 1 < len(words) and words[n + 1].role is Role.PARTICLE
    return words[n].text in _REMARK or words[n].text in _BREAKS


def without_distance(words: Words) -> tuple[Words, int]:
    """Puts “near” in the place of “two blocks from”, and gives those metres."""
    for n in range(1, len(words)):
        amount, unit = words[n - 1], words[n].text
        is_from = n > 1 and words[n - 2].text == "a"
        if unit not in _METRES_IN or (unit == "cuadra" and not is_from):
            continue
        if amount.role is Role.NUMBER or amount.text in ("una", "media", "unas", "pocos", "pocas"):
            said = int(amount.text) if amount.role is Role.NUMBER else 1
            after = n + 1
            while after < len(words) and (
                words[after].role is Role.SIDE or words[after].text == "al"
            ):
                after += 1
            rest = words[: n - 1 - is_from] + split_words("cerca") + words[after:]
            return rest, min(said * _METRES_IN[unit], 5000)
    return words, 0


def without_flats(words: Words, *, keeping_plots: bool = False) -> Words:
    """Leaves out “depto 507”, and plots such as “Mz B” and “Lt 5”."""
    kept: list[Word] = []
    n = 0
    while n < len(words):
        end = n + 1
        if words[n].text in _FLAT and not (keeping_plots and words[n].text in _PLOT):
            end += end < len(words) and words[end].text == "#"
            if end < len(words) and (words[end].role is Role.NUMBER or len(words[end].text) == 1):
                n = end + 1
                continue
        kept.append(words[n])
        n += 1
    return tuple(kept)


def _is_risky(before: Words, after: Words) -> bool:
    is_introduction = (
        not _has_name(without_flats(before)) or before[-1].text in _INTRODUCTION - CORNER
    )
    next_word = next((word.text for word in after if word.text not in _BREAKS), "")
    return not is_introduction or next_word in CORNER | {"entre"}


def _is_house_number(words: Words, n: int) -> bool:
    """Not the 965 of Ruta Q-965."""
    is_named = any(word.role in (Role.NAME, Role.NUMBER, Role.TITLE) for word in words[:n])
    return words[n].role is Role.NUMBER and len(words[n].text) > 2 and is_named


def corners(words: Words) -> Iterator[CornerPhrase]:
    joints = [n for n in range(1, len(words) - 1) if words[n].text in CORNER | {","}]
    for n in joints[:6]:
        if words[n - 1].text in CORNER:
            continue
        after = n + 1
        while after < len(words) - 1 and words[after].text in CORNER - {"e", "x"}:
            after += 1
        if words[n].text == "," and words[after].role is Role.NUMBER and after == len(words) - 1:
            continue
        yield CornerPhrase(
            parts(words[:n], introduced=True, remarked=True),
            parts(words[after:], remarked=True),
            0.06 if words[n].text == "," else 0.0,
            _NEARBY_M * is_vague(words[:n]),
        )


def level_corners(words: Words) -> Iterator[CornerPhrase]:
    """“Prat a la altura de Freire”, “Prat pasado Freire”."""
    for n in range(1, len(words) - 1):
        if _is_house_number(words, n) or words[n].text in CORNER - {"y", "e", "x"}:
            return
        if words[n].text in _LEVEL_WITH or words[n].text in _NEARBY:
            end, after = n, n + 1
            while end > 1 and words[end - 1].text in ("a", "la", "al", ","):
                end -= 1
            while after < len(words) - 1 and words[after].text in ("a", "al", "de", "llegar"):
                after += 1
            if words[after].role is not Role.NUMBER or after < len(words) - 1:
                yield CornerPhrase(
                    parts(words[:end], introduced=True),
                    parts(words[after:], remarked=True),
                    0.03,
                    _NEARBY_M * (words[n].text in _NEARBY),
                )
            return


def landmarks_on_streets(words: Words) -> Iterator[tuple[list[Part], list[Part]]]:
    """The landmark and the street, said in either order: “the school on Prat”."""
    joints = [
        n
        for n in range(1, len(words))
        if (words[n].text in _BESIDE_STREET or words[n].role is Role.WAY)
        and words[n - 1].text not in _BESIDE_STREET
        and _has_name(words[:n])
    ]
    for n in joints[:4]:
        after = n
        while after < len(words) - 1 and words[after].text in _BESIDE_STREET | {"a", "al"}:
            after += 1
        first, second = parts(words[:n], introduced=True), parts(words[after:], remarked=True)
        yield first, second
        yield second, first


def loose_corners(words: Words) -> Iterator[CornerPhrase]:
    """With nothing between the streets, or amid other words: “Prat con Freire humo negro”."""
    marked = list(corners(words))[:2]
    for first, second, *_rest in marked:
        if first and second:
            before, after = first[0].words, second[0].words
            yield CornerPhrase(
                first + [part for n in (1, 2, 3) for part in parts(before[-n:])],
                second + [part for n in (1, 2, 3) for part in parts(after[:n])],
                0.25,
            )
    if not marked and 1 < len(words) <= 7 and words[-1].role is not Role.NUMBER:
        for n in range(1, len(words)):
            yield CornerPhrase(parts(words[:n]), parts(words[n:]), 0.12)


def blocks(words: Words) -> Iterator[BlockPhrase]:
    texts = [word.text for word in words]
    for start in [n for n, text in enumerate(texts) if text in ("entre", "between", "desde")][:2]:
        joints = [n for n in range(start + 2, len(words) - 1) if texts[n] in CORNER | {"hasta"}]
        for joint in joints[:3]:
            street = parts(words[:start], introduced=True, remarked=True)
            rest = words[joint + 1 :]
            # “Entre Lautaro y Freire, por Prat”.
            later = [n for n, word in enumerate(rest) if word.text in ("por", "en", "sobre")]
            if later and not street:
                street, rest = parts(rest[later[0] + 1 :], remarked=True), rest[: later[0]]
            yield BlockPhrase(street, parts(words[start + 1 : joint]), parts(rest, remarked=True))


def numbers(words: Words) -> Iterator[NumberPhrase]:
    words = without_flats(words)
    if block := _numbered_block(words):
        yield block
        return
    places = [
        n
        for n, word in enumerate(words)
        if word.role is Role.NUMBER and n and not _is_in_brackets(words, n)
    ]
    # A number marked as one outweighs those that are part of a name.
    places = [n for n in places if words[n - 1].text == "#"] or places
    for n in places[:4]:
        end = n
        while end > 1 and words[end - 1].text in _BEFORE_NUMBER:
            end -= 1
        after = words[n + 1 : n + 3]
        # The 5 of “Avenida Central 5 Sur” or of “con 5 de Abril” belongs to a name.
        in_a_name = bool(after) and (after[0].role is Role.SIDE or after[0].text == "de")
        if words[end - 1].text not in CORNER - {"e", "x"}:
            cost = 0.15 if in_a_name and len(words[n].text) < 3 else 0.0
            is_rough = words[n - 1].text in ("al", "altura") and words[n].text.endswith("00")
            street = parts(words[:end], introduced=True)
            if words[n - 1].text == "#":
                street = parts(words[:end], introduced=True, remarked=True)
            # After a corner, the number may be on either street, and the corner is the surer.
            cost += 0.1 * any(word.text in ("/", "con", "esquina") for word in words[:end])
            yield NumberPhrase(street, words[n].text, cost, is_rough=is_rough)
    if len(words) > 1 and _number_comes_first(words):
        yield NumberPhrase(parts(words[1:], remarked=True), words[0].text, 0.1)


def _is_in_brackets(words: Words, n: int) -> bool:
    """The 28 of “(28 de Julio) 895”, but not a door that is all that follows the street."""
    texts = [word.text for word in words[:n]]
    return texts.count("(") > texts.count(")") and any(
        w.role is Role.NUMBER for w in words[n + 1 :]
    )


def _numbered_block(words: Words) -> NumberPhrase | None:
    """“Larco cuadra 7”, “cuadra 7 de Larco” and “la 7ma cuadra de Larco”."""
    at = next((n for n, word in enumerate(words) if word.text == "cuadra"), None)
    if at is None:
        return None
    after = at + 1 + (at + 1 < len(words) and words[at + 1].text == "#")
    for n in (after, at - 1):
        if 0 <= n < len(words) and words[n].role is Role.NUMBER and len(words[n].text) < 3:
            end = min(n, at)
            while end and words[end - 1].text in _BEFORE_NUMBER | {"en"}:
                end -= 1
            street = parts(words[:end], introduced=True)
            rest = words[max(n, at) + 1 :]
            if not street or (rest and rest[0].text in ("de", "del")):
                rest = rest[next((k for k, w in enumerate(rest) if w.role is Role.WAY), 0) :]
                street += parts(rest, remarked=True)
            return NumberPhrase(street, str(int(words[n].text)), 0, is_block=True)
    return None


def _number_comes_first(words: Words) -> bool:
    is_long = len(words[0].text) > 2 or words[1].role is Role.WAY
    return words[0].role is Role.NUMBER and is_long


def kilometre(text: str) -> tuple[list[Part], float] | None:
    """The road, which may be named before or after, and the kilometre."""
    plain = fold(text)
    match = _KILOMETRE.search(plain)
    if not match:
        return None
    km = float(f"{match[1]}.{match[2] or 0}") + (0.5 if match[3] else 0)
    before, after = words_of(plain[: match.start()]), words_of(plain[match.end() :])
    while before and before[-1].text in _BEFORE_NUMBER | {"en"}:
        before = before[:-1]
    return [
        *parts(before, introduced=True, remarked=True),
        *parts(after, introduced=True, remarked=True),
    ], km


def is_bare_number(part: Part) -> bool:
    """Alone it is a door's number, not Calle 5."""
    return all(word.role in (Role.NUMBER, Role.MARK) for word in part.words)


def drops_house_number(words: Words, part: Part) -> bool:
    """Whether a number comes straight after the part."""
    after = [
        n + len(part.words)
        for n in range(len(words))
        if words[n : n + len(part.words)] == part.words
    ]
    rest = [word for word in words[after[0] :] if word.text not in _BEFORE_NUMBER]
    return bool(rest) and rest[0].role is Role.NUMBER
