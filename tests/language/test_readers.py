"""What the sentences in the word files do not show: a call's other parts, lists and labels."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acude.language.answers import read_answer
from acude.language.calls import read_call
from acude.language.cries import read_cry
from acude.language.everyday import likeliest, read_everyday
from acude.language.labels import label_meant
from acude.language.meanings import Call, Wanted
from acude.language.scene import read_scene, read_wanted
from tests.support.vocabularies import preset_local, preset_vocabulary

CHILE = preset_vocabulary()


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (
            "10-0-1 LOS OLMOS / AVENIDA SANTA INÉS B-10, BX-22(R), Q-1 https://t.co/x1",
            {
                "codes": ("10-0-1",),
                "place": "LOS OLMOS / AVENIDA SANTA INÉS",
                "units": ("Q-1",),
                "unknown_units": ("B-10", "BX-22"),
                "says_more": False,
            },
        ),
        (
            "SALE X-3 A 10-4-1 CALLAO / FOSTER",
            {"codes": ("10-4",), "typed_code": "10-4-1", "place": "CALLAO / FOSTER"},
        ),
        ("14:32 hrs 10-2 Prat / Freire", {"codes": ("10-2",), "place": "Prat / Freire"}),
        ("77-1 Prat 5", {"codes": (), "typed_code": "77-1", "place": "Prat 5"}),
        ("10-0 1 Norte 345", {"codes": ("10-0",), "place": "1 Norte 345"}),
        ("10.4 Ruta N-48", {"codes": ("10-4",), "place": "Ruta N-48", "unknown_units": ()}),
        ("10-2 -33.45, -70.66", {"place": "-33.45, -70.66"}),
        ("10-2 https://maps.app.goo.gl/a1", {"place": "https://maps.app.goo.gl/a1"}),
        ("10-0 Prat 12, depto 4, Chillán; sale humo", {"place": "Prat 12, depto 4, Chillán"}),
        ("10-0 Camino Sin Nombre s/n", {"place": "Camino Sin Nombre s/n"}),
        ("10-0 Vecinos Unidos 20", {"place": "Vecinos Unidos 20"}),
        ("10-3 Río Bueno con La Fuga", {"place": "Río Bueno con La Fuga"}),
        ("alta Prat 5", {"severity": "high", "place": "Prat 5", "is_emergency": False}),
        ("10-0 Alto Hospicio 40", {"severity": None, "place": "Alto Hospicio 40"}),
        ("recuento", {"place_is_clear": False}),
        (
            "humo en el 3er piso de Prat 450, frente al hospital, 2 niños adentro, cel 9 8765 4321",
            {
                "place": "Prat 450",
                "place_is_clear": True,
                "floor": "3",
                "landmark": "frente al hospital",
                "people_in_danger": "2 niños adentro",
                "caller_phone": "9 8765 4321",
            },
        ),
    ],
)
def test_the_parts_of_a_call(text, parts):
    call = read_call(text, CHILE)

    assert {name: getattr(call, name) for name in parts} == parts


def test_words_find_a_departments_own_codes_by_their_names():
    own = {
        "A1": "EMERGENCIA MEDICA / TRAUMATICAS / HERIDO POR CAIDA",
        "A2": "EMERGENCIA MEDICA / TIPO MEDICO / CONVULSIONES",
        "F7": "INCENDIO / VEHICULO / AUTOMOVIL",
        "F1": "INCENDIO / ESTRUCTURAS / VIVIENDA",
        "T": "Siniestro vial",
        "V": "Voladura de techos",
    }
    vocabulary = preset_vocabulary("PE", call_types=tuple(own.items()))

    assert [
        read_call(f"{what} en Larco 120", vocabulary).codes
        for what in (
            "señor con convulsiones",
            "arde una casa",
            "taxi en llamas",
            "chocaron",
            "voladura de techos",
        )
    ] == [("A2",), ("F1",), ("F7",), ("T",), ("V",)]


def test_among_siblings_the_text_chooses_or_else_two_are_offered():
    own = {
        "A1": "ACCIDENTE VEHICULAR / PARTICULAR / DESPISTE DE MOTO",
        "A2": "ACCIDENTE VEHICULAR / TRANSPORTE PASAJEROS URBANO / OMNIBUS",
        "A3": "ACCIDENTE VEHICULAR / PARTICULAR / AUTOMOVIL",
    }
    vocabulary = preset_vocabulary("PE", call_types=tuple(own.items()))

    assert [
        read_call(f"{what} en Larco 120", vocabulary).codes
        for what in ("choque de autos", "motociclista se despistó", "volcó un bus", "chocaron")
    ] == [("A3",), ("A1",), ("A2",), ("A3", "A1")]


def test_a_code_that_is_a_word_holds_when_typed_as_one():
    vocabulary = preset_vocabulary("MX")

    assert read_call("ESTRUCTURA Prat 5; un auto en llamas", vocabulary).codes == ("ESTRUCTURA",)
    assert read_call("servicio Prat 5", vocabulary).codes == ("SERVICIO",)
    assert read_call("servicio Prat 5", vocabulary).place == "Prat 5"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("dos bombas y una cisterna", Wanted(unit_types=("B", "B", "Z"))),
        ("portaescalas, la R-1 y gente", Wanted(unit_types=("Q",), units=("R-1",), people=True)),
        ("una bomba, no la cisterna", Wanted(unit_types=("B",))),
        ("general", Wanted(alarm="general")),
        ("alarma", Wanted(alarm="alarm")),
        ("cuartel", Wanted(alarm="station")),
        ("agua y comida para 8", Wanted()),
    ],
)
def test_what_a_request_wants(text, wanted):
    assert read_wanted(text, CHILE) == wanted


def test_a_report_keeps_what_was_said_besides():
    assert (
        read_scene("llegamos, casa de 2 pisos con fuego", CHILE).rest == "casa de 2 pisos con fuego"
    )
    assert read_scene("B-1 ya está en el lugar", CHILE).rest == ""


def test_the_departments_words_on_its_buttons_are_answers():
    vocabulary = preset_vocabulary(accept_word="Tripulo", decline_word="No tripulo")

    assert [read_answer(text, vocabulary).coming for text in ("tripulo!", "no tripulo")] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("confirmo", 0),
        ("CONFIRMADO gracias", 0),
        ("✅", 0),
        ("no puedo", 1),
        ("puedo", None),
        ("no confirmo", None),
        ("confirmo?", None),
        ("cambiar", None),
        ("cambia la direccion", 2),
        ("despachen", 4),
        ("confirmo el lunes a Pedro", None),
    ],
)
def test_which_label_a_text_means(text, meant):
    labels = ["✅ Confirmar", "❌ No puedo", "Cambiar dirección", "Cambiar tipo", "🚨 Despachar"]

    assert label_meant(text, labels, CHILE) == meant


PIECES = [
    *("no", "voy", "1", "2", "10-0", "10", "b1", "B-10", "(", ")", ",", ";", "\n", "?", "en", "la"),
    *("casa", "fuego", "piso", "km", "mayday", "manden", "y", "#", "/", "²", "½", "🔥", "http://x"),
]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from(PIECES) | st.text(max_size=4), max_size=12), st.sampled_from(["", " "])
)
def test_any_text_is_read_without_failing(pieces, gap):
    text = gap.join(pieces)
    for read in (read_answer, read_cry, read_scene, read_wanted, read_everyday):
        read(text, CHILE)
    call = read_call(text, CHILE)

    assert isinstance(call, Call)
    assert set(call.codes) <= set(dict(preset_local("CL").call_types))
    assert len(likeliest(text, CHILE)) >= 2
    assert label_meant(text, ["", "Voy"], CHILE) in (None, 1)
