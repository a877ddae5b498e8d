"""Cutting a typed address down to what may be published: streets, and never a house or a name.

Free text can hold anything, so only what is plainly a street passes.
"""

import re

from acude.text import fold, one_line

_JOINS = re.compile(
    r"\s*(?:[/&]|\b(?:con|y|and|esquina(?: de| con)?|esq\b\.?)(?=\s))\s*", re.IGNORECASE
)
_ASIDE = re.compile(r"[,;:(\n]|\s-\s")
_NUMBER_MARK = re.compile(r"#|\b(?:n[°ºo]\.?|nro\.?|num\.?|n[uú]mero)(?=\s*\d)", re.IGNORECASE)
_WAYS = "calle avenida av avda pasaje psje pje ruta camino carrera cra diagonal route highway"
_AFTER_A_STREETS_NUMBER = "de norte sur oriente poniente este oeste"
# These begin a description of a home or a person, or show that the text is a sentence.
_PRIVATE = (
    "casa depto dpto departamento apto apartamento piso block bloque torre lote sitio parcela "
    "fundo quinta finca hogar domicilio residencia vivienda frente lado detras atras donde cerca "
    "vive familia flia sr sra srta senor senora don dona vecino vecina llamar llama preguntar "
    "tel telefono fono cel celular house home apt apartment flat unit mr mrs ms near behind "
    "opposite next call phone soy somos hay en mi me se su i my is at in"
)
_LONGEST_NAME = 5


def public_place(address: str) -> str:
    """A corner, a street without its number, or nothing."""
    text = _NUMBER_MARK.sub(" ", _ASIDE.split(address)[0])
    if re.search(r"https?|www\.|@|\+|\d[.,]\d{4}", text):
        return ""
    readings = [_street(part) for part in _JOINS.split(one_line(text))[:2]]
    streets = [street for street, _numbered in readings]
    if len(streets) == 2 and all(streets) and re.search(r"[/&]|\besq", fold(text)):
        return " / ".join(streets)
    if len(streets) == 2 and all(streets) and not any(numbered for _, numbered in readings):
        # "Prat con Freire" is a corner; "Juan y María Soto" is not, and looks much the same.
        is_short = all(len(street.split()) <= 2 for street in streets)
        return " / ".join(streets) if is_short and " con " in fold(text) else ""
    street, numbered = readings[0]
    is_way = bool(street) and fold(street).split()[0].rstrip(".") in _WAYS.split()
    return street if numbered or is_way else ""


def _street(text: str) -> tuple[str, bool]:
    """Its name, and whether a house number came with it."""
    parts = text.split()
    folded = [fold(part).strip(".") for part in parts]
    kept: list[str] = []
    numbered = False
    for position, word in enumerate(folded):
        if word in _PRIVATE.split():
            # What came before it is a street only if its number has been seen.
            return (" ".join(kept), True) if numbered else ("", False)
        if not re.search(r"\d", word) or _is_part_of_name(folded, position):
            kept.append(parts[position])
            continue
        # A phone number is no sign that the words before it are a street.
        if re.match(r"(\d[ .-]?){7}", " ".join(folded[position:])):
            return "", False
        numbered = True
        if kept:
            break
    return (" ".join(kept), numbered) if len(kept) <= _LONGEST_NAME else ("", False)


def _is_part_of_name(words: list[str], position: int) -> bool:
    """As in "5 de Abril", "2 Norte", "Calle 13" and "42nd Street"."""
    word, after = words[position], words[position + 1 : position + 2]
    if re.fullmatch(r"\d{1,3}(st|nd|rd|th)", word):
        return True
    if not re.fullmatch(r"\d{1,3}", word) or any(w not in _WAYS.split() for w in words[:position]):
        return False
    return position > 0 or (len(word) <= 2 and bool({*after} & {*_AFTER_A_STREETS_NUMBER.split()}))
