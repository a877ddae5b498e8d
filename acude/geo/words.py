"""The words of Spanish addresses, and the form in which they are compared."""

import re
from enum import IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

from acude.text import fold


class Role(IntEnum):
    NAME = auto()
    NUMBER = auto()
    INITIAL = auto()
    # General, Doctor: often left out, or added.
    TITLE = auto()
    # Avenida, Pasaje.
    WAY = auto()
    SIDE = auto()
    PARTICLE = auto()
    MARK = auto()


class Word(NamedTuple):
    text: str
    role: Role
    # How it sounds, so that Irigoyen equals Yrigoyen.
    sound: str


def _table(groups: str) -> dict[str, str]:
    """Each group is a word, followed by its other spellings."""
    return {word: group.split()[0] for group in groups.split(",") for word in group.split()}


WAYS = _table(
    "calle cl cll street st, avenida av avd avda ave avenue, pasaje pje psje psj pj pas,"
    "camino cno cmno, carretera ctra crta carr, paseo po pso, autopista autop, autovia,"
    "ruta rta, callejon cjon, bulevar boulevard blvd bv bvar bvd, jiron jr, calzada calz,"
    "travesia trav, prolongacion prol, road rd"
)
TITLES = _table(
    "general gral grl gen, presidente pdte pte pres, doctor dr doc, doctora dra, don, dona,"
    "coronel cnel crnel, capitan cap, teniente tte, sargento sgto, almirante alte almte,"
    "comandante cmte cdte, gobernador gdor gob, alcalde alc, alcaldesa, intendente, senador,"
    "diputado, ministro, embajador, ingeniero ing, arquitecto arq arqto, profesor prof,"
    "profesora, maestro mtro, maestra, padre, fray, sor, obispo, arzobispo, cardenal, parroco,"
    "monsenor mons, presbitero pbro, hermano hno, hermanos hnos, libertador lib, pintor, poeta,"
    "escritor, escultor, mariscal mcal, brigadier, licenciado lic, virrey, papa"
)
SIDES = _table("norte nte, sur, oriente ote, poniente pnte, este, oeste")
PARTICLES = frozenset(("de", "del", "la", "el", "los", "las", "lo", "y", "al", "the", "of"))
_SHORT = _table(
    "santa sta, santo sto, san sn, maria ma, francisco fco, fernandez fdez, gonzalez glez,"
    "rodriguez rguez, hernandez hdez, bernardo bdo, nuestra ntra, senora sra, plaza pza plza pl,"
    "diagonal diag dg, carrera cra kr, transversal tv, poblacion pob pobl, barrio bo,"
    "urbanizacion urb, escuela esc, hospital hosp, santiago stgo, compania cia,"
    "esquina esq eskina, km kilometro kilometros kms klm"
)
_NUMBERS = _table(
    "1 uno primero primera primer, 2 dos segunda ii, 3 tres tercera tercero iii,"
    "4 cuatro cuarta cuarto iv, 5 cinco quinto, 6 seis sexta vi, 7 siete septima vii,"
    "8 ocho octava viii, 9 nueve novena ix, 10 diez, 11 once xi, 12 doce xii, 13 trece xiii,"
    "14 catorce xiv, 15 quince xv, 16 dieciseis xvi, 17 diecisiete, 18 dieciocho, 19 diecinueve,"
    "20 veinte xx, 21 veintiuno xxi, 22 veintidos, 23 veintitres xxiii, 24 veinticuatro,"
    "25 veinticinco, 26 veintiseis, 27 veintisiete, 28 veintiocho, 29 veintinueve, 30 treinta"
)
_SPELLINGS = _SHORT | _NUMBERS | WAYS | TITLES | SIDES

_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\bs\s?/\s?n(?:ro|o)?\b°?", ","),
        (r"^c\s?/", "calle "),
        (r"\bc/", " con "),
        (r"\be/", " entre "),
        (r"\b([pb])°", r"\1o "),
        (r"\b(?:n\s?°|(?:n|no|nro|num|numero)\b\.?(?=\s*\d)|n(?=\d{3}))", " # "),
        (r"(?<=\d)(?:ro|ra|er|era|ero|do|da|to|ta|mo|ma|vo|va)\b", ""),
        (r"(?<![\d.])(\d{1,2})\.(\d{3})\b", r"\1\2"),
        (r"(?<=\d)\.(?=\s|$)|\s-+\s", " , "),
        (r"\bo (?=h)|\b([od])'\s?", r"\1"),
        (r"'", ""),
    )
]
_NEEDS_REWRITING = re.compile(r"[\d/°'-]|\bo h")
_TOKEN = re.compile(r"\d{1,9}|[^\W\d_]+|[/,;()#&]")
_MARKS = str.maketrans("º´’‘`\\|\n", "°''''//,")
_SOUNDS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"c(?=[ei])|z", "s"),
        (r"g(?=[ei])", "j"),
        (r"qu|c(?!h)", "k"),
        (r"(?<!c)h", ""),
        (r"ll|y", "i"),
        (r"[vw]", "b"),
        (r"m(?=[bp])", "n"),
        (r"(.)\1", r"\1"),
    )
]


def split_words(text: str) -> tuple[Word, ...]:
    plain = fold(text if text.isalnum() else text.translate(_MARKS))
    if _NEEDS_REWRITING.search(plain):
        for pattern, replacement in _REWRITES:
            plain = pattern.sub(replacement, plain)
    return tuple(map(_word, _TOKEN.findall(plain)))


@lru_cache(maxsize=50_000)
def _word(token: str) -> Word:
    text = _SPELLINGS.get(token, token)
    if text.isdecimal():
        return Word(text, Role.NUMBER, str(int(text)))
    if not text.isalpha():
        return Word(text, Role.MARK, text)
    if text in PARTICLES:
        return Word(text, Role.PARTICLE, text)
    if len(text) == 1:
        return Word(text, Role.INITIAL, text)
    sound = text
    for pattern, replacement in _SOUNDS:
        sound = pattern.sub(replacement, sound)
    roles = ((WAYS, Role.WAY), (TITLES, Role.TITLE), (SIDES, Role.SIDE))
    return Word(
        text, next((role for known, role in roles if text in known), Role.NAME), sound or text
    )
