"""Finding where an emergency is, among the words that tell it. No map is used.

A place is a run of words that tell no story: names, numbers, kinds of street and the words that
join them. Of several runs, the one that looks most like an address is the place.
"""

import re
from dataclasses import dataclass
from enum import Enum, auto

from acude.language.kinds import EVENTS
from acude.language.phrases import Cues

_COORDINATES = re.compile(r"-?\d{1,2}[.,]\d{3,}[°º]?\s*[,;\s]\s*-?\d{1,3}[.,]\d{3,}")
_LONGEST_PLACE = 24


class Role(Enum):
    NAME = auto()
    NUMBER = auto()
    # "Avenida", "km", "barrio".
    STREET = auto()
    # "Hospital", "plaza": a place by itself, and more so with a name.
    VENUE = auto()
    # "Con", "esquina".
    CORNER = auto()
    # "De", "los".
    LINK = auto()
    # "Bosque", "casa": part of the story, unless it stands where a name would.
    THING = auto()
    STORY = auto()


@dataclass(frozen=True)
class Place:
    first: int
    end: int
    # How much it looks like an address. From `CLEAR` on, it could be nothing else.
    score: int
    # It follows "frente a" or the like.
    is_landmark: bool = False


CLEAR = 4
_ROLE_OF = {
    Role.NAME: ("name",),
    Role.STREET: ("street", "door", "area"),
    Role.VENUE: ("venue", "spot"),
    Role.CORNER: ("corner",),
    Role.LINK: ("link",),
}
_THINGS = (
    "structure",
    "vehicle",
    "vegetation",
    "plant",
    "animal",
    "depth",
    "person",
    "indoors",
    "word",
)
_NEVER_STREETS = (*EVENTS, "person", "animal", "vehicle", "inside", "urgent", "now", "not", "over")
_VERB_ENDINGS = (
    "ando",
    "iendo",
    "ndose",
    "aron",
    "ieron",
    "mente",
    "amos",
    "emos",
    "aban",
    "isimo",
)


def roles_of(text: str, cues: Cues, taken: set[int]) -> list[Role]:
    """What each word could be in a place. Those that are `taken` belong to something else."""
    # Capitals tell a name only from someone who uses both cases.
    has_case = not text.isupper() and not (text.istitle() and len(cues.words) > 7)
    roles = [
        Role.STORY
        if index in taken or word.is_emoji or word.is_link
        else _role(
            cues, index, has_case and cues.runs_on(index) and text[word.start : word.end].istitle()
        )
        for index, word in enumerate(cues.words)
    ]
    for index in range(2, len(roles)):
        if index not in taken and _is_cross_street(cues, roles, index):
            roles[index] = Role.NAME
    return roles


def _is_cross_street(cues: Cues, roles: list[Role], index: int) -> bool:
    """Whether a common word ends a corner, as in "avenida Italia y Comercio"."""
    word, cue = cues.words[index], cues.at(index)
    is_last = not cues.runs_on(index + 1) or cues.words[index + 1].is_emoji
    is_after_street = roles[index - 2 : index] == [Role.NAME, Role.CORNER] and cues.runs_on(index)
    if not (is_last and is_after_street and roles[index] in (Role.STORY, Role.THING)):
        return False
    if word.is_emoji or word.is_link or word.is_past_tense or word.text.endswith("ndo"):
        return False
    return cue is None or (cue.end - cue.first == 1 and not cue.means(*_NEVER_STREETS))


def _role(cues: Cues, index: int, is_capital: bool) -> Role:
    word, cue = cues.words[index], cues.at(index)
    if word.number is not None and (cue is None or cue.means("door", "name")):
        is_count = cues.runs_on(index + 1) and cues.is_at(index + 1, "counted", "person", "hurt")
        is_door = word.number >= 100 or cues.is_at(index - 1, "street", "door") or word.gap == "-"
        # "Calle 14 y 27".
        is_door |= cues.is_at(index - 1, "corner") and cues.is_at(index - 3, "street")
        if _names_a_street(cues, index):
            return Role.NAME
        return Role.STORY if is_count and not is_door else Role.NUMBER
    if index and not word.gap and cues.words[index - 1].number is not None and len(word.text) <= 2:
        # The letters of "45A" and "4ta".
        return Role.NUMBER
    if cue is None:
        is_verb = len(word.text) > 6 and word.text.endswith(_VERB_ENDINGS)
        # What follows "se" or "una" is no name, unless a door follows it in turn.
        is_led = cues.runs_on(index) and cues.is_at(index - 1, "verb_follows", "noun_follows")
        has_door = cues.runs_on(index + 1) and cues.words[index + 1].number is not None
        return Role.STORY if (is_verb or is_led) and not (is_capital or has_door) else Role.NAME
    if cue.means("number_sign") and 0 < index < len(cues.words) - 1:
        # "Carrera 7 No. 45-20".
        is_door = (cues.words[index + 1].number or 0) > 0 and cues.runs_on(index)
        return Role.STREET if is_door else Role.STORY
    for role, names in _ROLE_OF.items():
        if cue.means(*names):
            return Role.NAME if word.is_slip and role is Role.CORNER else role
    if cue.end - cue.first > 1 or cue.means("at", "near"):
        return Role.STORY
    if index == 0 and cue.means("fire", "crash"):
        return Role.STORY
    if is_capital and (word.is_slip or not cue.means("fire", "smoke", "urgent", "crash")):
        return Role.NAME
    return Role.THING if word.is_slip or cue.means(*_THINGS) else Role.STORY


def _names_a_street(cues: Cues, index: int) -> bool:
    """Whether a number in words has a door in figures after it, as in "Treinta y Tres 455"."""
    if cues.words[index].text.isdecimal() or not cues.runs_on(index + 1):
        return False
    door = cues.words[index + 1]
    return door.text.isdecimal() and len(door.text) > 2


def places_in(cues: Cues, roles: list[Role]) -> list[Place]:
    """Every run of words that could be a place, in the order of the text."""
    found, index = [], 0
    while index < len(roles):
        if not _starts(cues, roles, index):
            index += 1
            continue
        end = _end_of(cues, roles, index)
        if place := _scored(cues, roles, index, end):
            found.append(place)
        index = max(end, index + 1)
    return found


def _starts(cues: Cues, roles: list[Role], index: int) -> bool:
    role = roles[index]
    if role is not Role.THING:
        return role in (Role.NAME, Role.STREET, Role.VENUE, Role.NUMBER)
    # "En El Bosque 450", "en los pinos con prat".
    ahead = roles[index + 1 : index + 3] if cues.runs_on(index + 1) else []
    is_introduced = cues.is_at(index - 1, "at", "article") and not cues.is_at(
        index, "structure", "vehicle"
    )
    if ahead[:1] == [Role.NUMBER] and not cues.is_at(index, "structure", "vehicle", "person"):
        return is_introduced or (
            not cues.at(index + 1) and (cues.words[index + 1].number or 0) >= 100
        )
    if ahead[:1] == [Role.NAME] and cues.is_at(index, "person", "word"):
        # "En Padre Hurtado 340", "en Agua Santa con Álvarez".
        return cues.is_at(index - 1, "at") or (
            ahead[1:] == [Role.NUMBER] and cues.is_at(index, "title")
        )
    return is_introduced and ahead == [Role.CORNER, Role.NAME]


def _end_of(cues: Cues, roles: list[Role], first: int) -> int:
    end = first + 1
    for index in range(first + 1, min(len(roles), first + _LONGEST_PLACE)):
        if not _belongs(cues, roles, first, index):
            break
        is_joint = roles[index] in (Role.CORNER, Role.LINK, Role.STORY)
        # In "servicentro El Cruce" the last word joins nothing.
        if not is_joint or (roles[index] is Role.CORNER and cues.is_at(index - 1, "article")):
            end = index + 1
    return end


def _belongs(cues: Cues, roles: list[Role], first: int, index: int) -> bool:
    """Whether a place that has run from `first` takes in one more word."""
    role, before, word = roles[index], roles[index - 1], cues.words[index]
    if word.after_pause:
        return role is not Role.STORY and _runs_over_pause(cues, roles, index)
    if role is Role.STORY:
        # "Ruta 5 a la altura del km 12", "camino a Pinto", "calle Bomberos 20".
        if cues.is_at(index, "at", "towards", "near"):
            return _goes_on(cues, roles, index)
        is_named = before in (Role.STREET, Role.LINK) and _has_door(cues, roles, index)
        is_named |= before is Role.STREET and roles[index + 1 : index + 3] == [
            Role.CORNER,
            Role.NAME,
        ]
        return is_named and cues.is_at(index, "story")
    if "/" in word.gap:
        return "//" not in word.gap
    if role is Role.THING:
        return _is_named_thing(cues, roles, index)
    is_past_door = before is Role.NUMBER and index - 1 > first and roles[index - 2] is Role.NAME
    if is_past_door and role in (Role.NAME, Role.VENUE, Role.LINK):
        is_letter = role is Role.NAME and len(word.text) <= 2
        return is_letter or cues.is_at(index, "name") or cues.is_at(index + 1, "name")
    # In "y tapó una casa" the "y" joins no street.
    is_last = roles[index + 1 : index + 2] == [Role.STORY] and cues.is_at(index + 1, "noun_follows")
    if before is Role.CORNER and is_last and word.is_past_tense:
        return False
    # Stray words or a shop's name before "avenida" are no part of the address.
    opens_address = cues.is_at(index, "street") and not cues.is_at(index, "marker")
    is_followed = roles[index + 1 : index + 2] in ([Role.NAME], [Role.NUMBER], [Role.LINK])
    is_followed = is_followed or cues.is_at(index + 1, "towards")
    is_apart = set(roles[first:index]) == {Role.NAME} or (
        roles[first] is Role.VENUE and before is Role.NAME
    )
    return not (opens_address and is_followed and is_apart)


def _has_door(cues: Cues, roles: list[Role], index: int) -> bool:
    return cues.runs_on(index + 1) and roles[index + 1] is Role.NUMBER


def _goes_on(cues: Cues, roles: list[Role], index: int) -> bool:
    cue = cues.at(index)
    following = cue.end if cue else index + 1
    while following < len(roles) and roles[following] is Role.LINK:
        following += 1
    if not cues.runs_on(following):
        return False
    is_road = (
        Role.STREET in roles[max(index - 2, 0) : index] and roles[index - 1] is not Role.NUMBER
    )
    if cues.is_at(index, "towards") and is_road and roles[following] is not Role.NUMBER:
        return roles[following] is not Role.STORY
    # On a long road, a bridge or a toll says which stretch.
    if roles[following] is Role.VENUE and cues.is_at(index, "level_with"):
        return True
    is_door = roles[following] is Role.NUMBER and (cues.words[following].number or 0) >= 100
    return is_door or cues.is_at(following, "marker") or cues.is_at(following, "corner_word")


def _runs_over_pause(cues: Cues, roles: list[Role], index: int) -> bool:
    word, before = cues.words[index], cues.words[index - 1]
    if word.gap.strip() == ".":
        is_short = roles[index - 1] in (Role.STREET, Role.CORNER) or cues.is_at(index - 1, "name")
        return is_short or (len(before.text) == 1 and before.number is None)
    if word.gap.strip() not in (",", "-"):
        return False
    if word.gap.strip() == "-" and word.number is not None:
        return True
    return cues.is_at(index, "marker", "area", "corner_word", "door")


def _is_named_thing(cues: Cues, roles: list[Role], index: int) -> bool:
    """Whether a common noun is used as a name: "calle Bosque", "Prat con Los Pinos"."""
    before = roles[index - 1]
    if before is Role.STREET or cues.is_at(index - 1, "towards"):
        return True
    if cues.is_at(index - 1, "article") and index > 1:
        # "Vereda La Cabaña" is a name, and in "Prat 450 el abuelo no sale" the story goes on.
        if cues.is_at(index - 2, "area"):
            return True
        is_after_name = roles[index - 2] in (Role.NAME, Role.NUMBER)
        if is_after_name and cues.is_at(index, "person", "animal"):
            return _has_door(cues, roles, index)
    if cues.is_at(index, "lot") and _has_door(cues, roles, index):
        return True
    if cues.is_at(index, "structure", "vehicle", "indoors") and not _has_door(cues, roles, index):
        return False
    if before is Role.LINK or (before is Role.VENUE and not cues.is_at(index, "person", "animal")):
        return True
    if before is Role.CORNER or cues.is_at(index - 1, "name"):
        return not cues.is_at(index, "person")
    return before is not Role.NUMBER and (
        _has_door(cues, roles, index) or cues.words[index].is_slip
    )


def _scored(cues: Cues, roles: list[Role], first: int, end: int) -> Place | None:
    inside = roles[first:end]
    names = sum(role in (Role.NAME, Role.THING) for role in inside)
    names += any(cues.is_at(index, "road") for index in range(first, end))
    # "Barrio La Comuna" and "Colonia y Ejido" are named with kinds of place.
    names += inside.count(Role.STREET) > 1 and bool({Role.LINK, Role.CORNER} & set(inside))
    has_number, has_street = Role.NUMBER in inside, Role.STREET in inside
    has_corner = Role.CORNER in inside or any("/" in w.gap for w in cues.words[first + 1 : end])
    if not names and Role.VENUE not in inside and not (has_number and (has_street or has_corner)):
        return None
    lead = first
    while cues.runs_on(lead) and roles[lead - 1] is Role.LINK:
        lead -= 1
    is_landmark = cues.is_at(lead - 1, "near")
    is_introduced = cues.runs_on(lead) and cues.is_at(lead - 1, "at", "near", "corner_word")
    score = 1 + is_introduced
    score += 3 * (has_number and (inside[0] is not Role.NUMBER or inside.count(Role.NUMBER) > 1))
    score += (3 if is_introduced or end - first < 7 else 2) * has_corner
    score += 3 * (has_street and len(inside) > 1)
    score += (2 if names else 1) * (inside[0] is Role.VENUE)
    # "Panadería San Juan".
    is_a_shop = cues.runs_on(lead) and cues.is_at(lead - 1, "business") and inside[0] is Role.NAME
    is_its_name = lead == first or cues.is_at(lead, "article") or cues.is_at(first, "name")
    if is_a_shop and score < CLEAR and is_its_name:
        return Place(lead - 1, end, score + 2, cues.is_at(lead - 3, "near"))
    # "Los Aromos" keeps its article, and "el hospital" does not.
    if inside[0] in (Role.NAME, Role.THING) and lead < first and cues.is_at(first - 1, "article"):
        first -= 1
    return Place(first, end, score, is_landmark)


def written(text: str, cues: Cues, place: Place) -> str:
    """The place as it was written, with a dictated door or kilometre in figures."""
    pieces: list[str] = []
    for index in range(place.first, place.end):
        word = cues.words[index]
        if index > place.first and word.start == cues.words[index - 1].start:
            continue
        is_figure = index == place.end - 1 or cues.is_at(index - 1, "street", "door")
        spelled = text[word.start : word.end]
        is_figure = (
            word.number is not None and (is_figure or word.number > 31) and not spelled.isdecimal()
        )
        is_figure = is_figure and not _names_a_street(cues, index)
        pieces += [word.gap if pieces else "", str(word.number) if is_figure else spelled]
    return " ".join("".join(pieces).split())


def pinned(text: str) -> str:
    """Coordinates, or a link to a map, which say more than any words."""
    link = re.search(r"https?://\S*(?:maps|osm\.org|openstreetmap|waze)\S*", text)
    found = link or _COORDINATES.search(text)
    return found[0] if found else ""
