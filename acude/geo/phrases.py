"""The shapes in which people give an address. No map is needed to tell them apart."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from acude.geo.names import Words
from acude.geo.words import Role, split_words
from acude.text import fold

MAX_WORDS = 40


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_CORNER = _set("/ & con esquina y e x casi cruce interseccion and")
_BEFORE_NUMBER = _set("# , altura alt frente fte al a la el del de casa numero")
_BREAKS = _set(", ; ( )")
# After an address, these begin a remark; before one, they end an introduction.
_REMARK = _set(
    "local locales loc depto dpto dto departamento apto piso oficina of casa block bloque torre "
    "monoblock monoblok monobloc manzana mz mza lote sitio parcela interior int frente fte "
    "lado junto cerca detras atras costado sector barrio poblacion villa comuna hay se en a por "
    "hacia pasado pasando antes edificio condominio altura entre esquina casi #"
)
_INTRODUCTION = _set("en frente fte lado junto cerca detras atras costado esquina cruce por at")
_NEARBY = _set("lado junto cerca detras atras costado pasado pasando antes hacia")
_CROSSED_BY = {
    **dict.fromkeys(("calle", "diagonal"), ("carrera", "transversal")),
    **dict.fromkeys(("carrera", "transversal"), ("calle", "diagonal")),
}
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


class BlockPhrase(NamedTuple):
    street: list[Part]
    one_end: list[Part]
    other_end: list[Part]


class NumberPhrase(NamedTuple):
    street: list[Part]
    # As written: in Chile, 0120 and 120 lie on opposite sides of where a street starts.
    number: str
    cost: float


def words_of(text: str) -> Words:
    return split_words(text)[:MAX_WORDS]


def without_last_joint(words: Words) -> Words:
    """“Prat con”, while the other street is yet to be typed."""
    return words[:-1] if words and words[-1].text in _CORNER | {"entre"} else words


def is_vague(words: Words) -> bool:
    """“Near the school” is not the school."""
    return any(word.text in _NEARBY for word in words)


def _has_name(words: Words) -> bool:
    return any(word.role not in (Role.MARK, Role.PARTICLE, Role.WAY) for word in words)


def parts(words: Words, *, introduced: bool = False, remarked: bool = False) -> list[Part]:
    """The words whole, and without what may be an introduction or a closing remark."""
    starts = [0]
    if introduced:
        starts += [
            n
            for n in range(1, len(words))
            if words[n - 1].text in _INTRODUCTION | _BREAKS or words[n].role is Role.WAY
        ][-3:]
    found = []
    for start in starts:
        ends = [len(words)]
        if remarked:
            ends += [
                n
                for n in range(start + 1, len(words))
                if words[n].text in _REMARK | _BREAKS or _is_house_number(words, n)
            ][:3]
        for end in ends:
            kept = words[start:end]
            if _has_name(kept):
                # What comes before a comma is more often the address than an introduction.
                before = 0.1 if start and words[start - 1].text in _BREAKS else 0.03
                cost = before * _has_name(words[:start]) + 0.03 * _has_name(words[end:])
                found.append(Part(kept, cost, _is_risky(words[:start], words[end:])))
    return found


def _is_risky(before: Words, after: Words) -> bool:
    is_introduction = not _has_name(before) or before[-1].text in _INTRODUCTION - _CORNER
    next_word = next((word.text for word in after if word.text not in _BREAKS), "")
    return not is_introduction or next_word in _CORNER | {"entre"}


def _is_house_number(words: Words, n: int) -> bool:
    """Not the 965 of Ruta Q-965."""
    is_named = any(word.role in (Role.NAME, Role.NUMBER, Role.TITLE) for word in words[:n])
    return words[n].role is Role.NUMBER and len(words[n].text) > 2 and is_named


def corners(words: Words) -> Iterator[CornerPhrase]:
    joints = [n for n in range(1, len(words) - 1) if words[n].text in _CORNER | {","}]
    for n in joints[:6]:
        if words[n - 1].text in _CORNER:
            continue
        after = n + 1
        while after < len(words) - 1 and words[after].text in _CORNER - {"e", "x"}:
            after += 1
        if words[n].text == "," and words[after].role is Role.NUMBER and after == len(words) - 1:
            continue
        yield CornerPhrase(
            parts(words[:n], introduced=True, remarked=True),
            parts(words[after:], remarked=True),
            0.06 if words[n].text == "," else 0.0,
        )


def loose_corners(words: Words) -> Iterator[CornerPhrase]:
    """With nothing between the streets, or amid other words: “Prat con Freire humo negro”."""
    marked = list(corners(words))[:2]
    for first, second, _cost in marked:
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


def cross_street_numbers(words: Words) -> Iterator[tuple[CornerPhrase, int]]:
    """Colombia's “Calle 45 # 12-34” is 34 metres from the corner of Carrera 12."""
    texts = [word.text for word in words]
    if "#" not in texts:
        return
    street, rest = words[: texts.index("#")], words[texts.index("#") + 1 :]
    figures = [n for n, word in enumerate(rest[:4]) if word.role is Role.NUMBER]
    kind = next((word.text for word in street if word.text in _CROSSED_BY), None)
    if kind and len(figures) > 1 and figures[0] == 0 and any(w.role is Role.NUMBER for w in street):
        cross = [Part(split_words(way) + rest[: figures[1]], 0) for way in _CROSSED_BY[kind]]
        yield CornerPhrase(parts(street, introduced=True), cross, 0), int(rest[figures[1]].text)


def blocks(words: Words) -> Iterator[BlockPhrase]:
    texts = [word.text for word in words]
    for start in [n for n, text in enumerate(texts) if text in ("entre", "between", "desde")][:2]:
        joints = [n for n in range(start + 2, len(words) - 1) if texts[n] in _CORNER | {"hasta"}]
        for joint in joints[:3]:
            yield BlockPhrase(
                parts(words[:start], introduced=True, remarked=True),
                parts(words[start + 1 : joint]),
                parts(words[joint + 1 :], remarked=True),
            )


def numbers(words: Words) -> Iterator[NumberPhrase]:
    places = [n for n, word in enumerate(words) if word.role is Role.NUMBER and n]
    for n in places[:4]:
        end = n
        while end > 1 and words[end - 1].text in _BEFORE_NUMBER:
            end -= 1
        after = words[n + 1 : n + 3]
        # The 5 of “Avenida Central 5 Sur” or of “con 5 de Abril” belongs to a name.
        in_a_name = bool(after) and (after[0].role is Role.SIDE or after[0].text == "de")
        if words[end - 1].text not in _CORNER - {"e", "x"}:
            cost = 0.15 if in_a_name and len(words[n].text) < 3 else 0.0
            yield NumberPhrase(parts(words[:end], introduced=True), words[n].text, cost)
    if len(words) > 1 and _number_comes_first(words):
        yield NumberPhrase(parts(words[1:], remarked=True), words[0].text, 0.1)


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
