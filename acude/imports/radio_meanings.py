"""Guessing what a radio code should do from the words that describe it."""

import re

from acude.dispatch.scene.tables import RadioAction as A
from acude.text import words

_UNIT = (
    r"(?:(?:el |la )?(?:material mayor|material|unidad|carro|movil|maquina|unit) (?:esta |is )?)?"
)

# The first that fits wins. A status must be the whole meaning, so that no order passes for one.
_GUESSES: list[tuple[str, A, str]] = [
    (
        rf"{_UNIT}(en el lugar|en (el )?sitio|en escena|llegada al lugar|on scene|arrived)",
        A.ON_SCENE,
        "",
    ),
    (rf"{_UNIT}(en camino|en ruta|sale|salida|en route|responding)|dar conforme.*", A.EN_ROUTE, ""),
    (
        rf"{_UNIT}(se retira|regresa|de regreso|regresando|returning|leaving)"
        r"( del lugar| al? (su )?cuartel| the scene)?",
        A.RETURNING,
        "",
    ),
    (rf"{_UNIT}(en (su |el )?(cuartel|base)|in quarters)", A.IN_QUARTERS, ""),
    (rf"{_UNIT}(disponible|available)", A.AVAILABLE, ""),
    (rf"{_UNIT}(fuera de servicio|en panne?|averiad[oa]|out of service)", A.OUT_OF_SERVICE, ""),
    (rf"{_UNIT}(en servicio|in service)", A.IN_SERVICE, ""),
    (rf"{_UNIT}(sin (personal|conductor|dotacion)|no sale|no crew)", A.REFUSED, ""),
    (
        rf"{_UNIT}(se dirige a |going to )?"
        r"(servicentro|cargar combustible|reabastec\w+|refuel\w*|restock\w*)",
        A.RESTOCKING,
        "",
    ),
    (
        rf"{_UNIT}(se dirige|va|traslado|going) (a|al|to) (un )?(centro asistencial|hospital)",
        A.TO_HOSPITAL,
        "",
    ),
    (r"((?!no )\w+ )?(controlad[oa]|bajo control|under control)", A.UNDER_CONTROL, ""),
    (r".*\b(puesto de mando|command post)\b.*", A.COMMAND, ""),
    (r"se trata de|preinforme|size up", A.SIZE_UP, ""),
    (
        r".*\bevacuar? (de )?la estructura\b.*|evacuacion inmediata|evacuate( the (building|"
        r"structure))?",
        A.EVACUATE,
        "",
    ),
    (r"(solicita |request )?(mas personal|more (people|crew))( al lugar)?", A.MORE_PEOPLE, ""),
    (r".*\b(ubicacion de (los )?(grifos|hidrantes)|where are the hydrants)", A.HYDRANTS, ""),
    (r"direccion exacta|repita (la )?direccion|exact address", A.ADDRESS, ""),
    (r"indi\w+ (cual es )?su ubicacion|where is the unit", A.WHERE, ""),
    (r"indi\w+ (las )?horas .*|times of the call.*", A.TIMES, ""),
    (r"repita( el (cambio|mensaje))?|say again", A.REPEAT, ""),
    (r"(frecuencia|canal|(use )?channel) \d+", A.CHANNEL, ""),
    (r"(solicita |request )?(carabineros|policia|police)", A.AGENCY, "police"),
    (r"(solicita |request )?(ambulancia|ambulance)", A.AGENCY, "ambulance"),
    (r"(solicita |request a )?(empresa|utility)\b.*", A.AGENCY, "utility"),
    (
        r".*\b(estudios tecnicos|peritos|investigacion de incendios|fire investigators)",
        A.AGENCY,
        "investigators",
    ),
    (r"(carro|send another) \w+( \w+)?", A.SEND_UNIT, ""),
    (
        r"(.* )?(dirijase|regrese|proceda|amplie|abastezca|alimente|proceed|supply|expand)\b.*",
        A.INSTRUCTION,
        "",
    ),
    (
        r".*\b(sin (alarmas?|sirenas?)|without sirens|no armar|se consulta y se informa|"
        r"stand by)\b.*",
        A.INSTRUCTION,
        "",
    ),
]


def guess_action(meaning: str) -> tuple[A, str]:
    """The action and its argument. A code that fits none is passed on as a message."""
    said = " ".join(words(meaning))
    for pattern, action, argument in _GUESSES:
        if re.fullmatch(pattern, said):
            return action, said.split()[-1] if action in (A.CHANNEL, A.SEND_UNIT) else argument
    return A.MESSAGE, ""
