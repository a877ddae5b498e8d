"""Columns told by their values or by choice, and what a file's words are taken to mean."""

import pytest

from acude.imports.names import are_surname_first, split_name
from acude.imports.respelling import station_key, unit_key
from acude.imports.vocabulary import State, roles_of, state_of
from tests.support.reference import reference


def cells(acude, kind, *names):
    return [tuple(row[name] for name in names) for row in acude.rows(kind)]


def test_only_a_state_that_is_all_good_counts_as_working():
    expected = {
        State.WORKING: "Bueno|EN BUEN ESTADO|sí|1.0|Operativo y con presión|Sin novedad",
        State.BROKEN: "No operativo|funciona mal|Bien, pero sin agua|NAO FUNCIONA|0|No ubicado",
        State.UNKNOWN: "No revisado|s/i|?",
        State.RETIRED: "Dado de baja|NO VIGENTE",
        None: "Operativo con fuga|Baja presión|A veces funciona|Tipo B|2",
    }
    for state, texts in expected.items():
        assert {text: state_of(text) for text in texts.split("|")} == dict.fromkeys(
            texts.split("|"), state
        )


def test_a_rank_means_what_it_does_in_its_country():
    assert roles_of("Brigadier", "CL") == ["cadet"]
    assert roles_of("Tte. Brigadier CBP", "PE") == roles_of("Subcomandante", "AR") == ["officer"]
    assert roles_of("Subcomandante", "CO") == roles_of("2° Comandante", "CL") == ["chief"]
    assert roles_of("Jefe de guardia y chofer", "AR") == ["officer", "driver"]
    assert roles_of("Aspirante a bombero", "MX") == ["cadet"]
    assert roles_of("Jefe de cocina", "AR") is None


def test_a_whole_name_is_split_where_its_given_names_end():
    for country, surname_first, halves in (
        ("AR", True, "Luis Alberto|Quiroga"),
        ("CL", True, "Inés|Tapia Bravo"),
        ("CL", True, "María del Carmen|de la Fuente"),
        ("PE", True, "Rosa Elena|Huamán Quispe"),
        ("CL", False, "Luis Alberto|Quiroga"),
        ("CL", False, "Yerko|Tapia Bravo"),
        ("CL", False, "Ana María|Martín Bravo"),
        ("AR", False, "Yerko Lautaro|Bravo"),
    ):
        first, last = halves.split("|")
        whole = f"{last} {first}" if surname_first else f"{first} {last}"
        assert split_name(whole, surname_first=surname_first, country=country) == (first, last)
    assert are_surname_first(["Quiroga Luis", "Tapia Bravo Inés", "Lagos Yerko"])
    assert not are_surname_first(["Luis Martín", "Yerko Simón", "Inés Tapia"])


def test_a_station_or_unit_is_one_however_it_is_spelt():
    thirds = ("3ª Cía.", "TERCERA", "3ra Compañía", "Compañía N° 03", "3°", "3.0", "3a. Cia")
    assert len(set(map(station_key, thirds))) == 1
    assert station_key("Décima Tercera") == station_key("Decimotercera") == station_key("13ª")
    assert len(set(map(station_key, ("3", "13", "Destacamento 3", "Cuartel A", "Cuartel B")))) == 5
    assert unit_key("Unidad B 01") == unit_key("b1") != unit_key("B-11")


@pytest.mark.slow
def test_a_form_s_answers_are_read_by_their_content(acude):
    acude.init(country="AR", timezone="America/Argentina/Cordoba")

    result = acude.bring(
        "members",
        "Quién sos,Tu mail de contacto,Grado que tenés,¿Manejás como chofer?,"
        "Cel. de emergencia,Tu WhatsApp\n"
        "Quiroga Luis Alberto,luis@example.org,Oficial Principal,No,351 555-0009,351 555-0001\n"
        "Bravo Inés,ines@example.org,Vocal,Sí,351 555-0009,351 555-0002\n"
        "Lagos Tomás,tomas@example.org,Cadete,No,351 555-0009,351 555-0003\n",
    )

    assert cells(acude, "members", "first_name", "last_name", "roles", "phone", "email") == [
        ("Inés", "Bravo", "driver firefighter", "+543515550002", "ines@example.org"),
        ("Luis Alberto", "Quiroga", "officer", "+543515550001", "luis@example.org"),
        ("Tomás", "Lagos", "cadet", "+543515550003", "tomas@example.org"),
    ]
    assert "Columns not read: Cel. de emergencia" in result.err
    assert "The rank “Vocal” is not one that I know" in result.err


@pytest.mark.slow
def test_chosen_columns_and_values_are_remembered_until_their_import_is_undone(acude):
    acude.init()
    header = "Alias,Dato,Cargo\n"
    flags = ("--column", "name=alias", "--column", "id=Dato", "--value", "Vocal=operator")

    assert "--column NAME=HEADER" in acude.bring("members", f"{header}Yerko Lagos,7,Vocal").err
    assert "Apodo" in acude.bring("members", f"{header}Y L,7,", "--column", "name=Apodo").err
    assert "none of: id," in acude.bring("members", header, "--column", "nick=Alias").err
    acude.bring("members", f"{header}Yerko Lagos,7,Vocal", *flags)
    later = acude.bring("members", f"{header}Danko Bravo,8,VOCAL")

    assert "as they were last time" in later.err
    assert cells(acude, "members", "id", "roles") == [("7", "operator"), ("8", "operator")]
    acude.ok("imports", "undo", 1)
    assert acude.bring("members", f"{header}Mirko Paz,9,Vocal").status == 1


@pytest.mark.slow
def test_the_column_whose_values_fit_wins_over_a_likelier_header(acude):
    acude.init()

    assert "in COMPAÑIA" in acude.bring("stations", "NOMBRE;COMPAÑIA\nLaja;Germania\n").err
    acude.bring("stations", "NOMBRE;COMPAÑIA\nYumbel;1ª Compañía\nLaja;2ª Compañía\n")
    units = acude.bring(
        "units",
        "N°;Cía;Material;Placa radial;Alto;Peso\n1;PRIMERA;Carro aljibe;Z-1;3.2 m;14.500 kg\n"
        "2;Segunda;Escala telescópica;MX-2;340 cm;18 t\n3;Segunda;Bote;L-2;;\n",
    )
    acude.bring(
        "hydrants",
        "id;lat;lon;DESCRIPCION;OBSERVACION\n1;-37.1;-72.5;Pintado;Sin válvula\n"
        "2;-37.2;-72.5;Sin pintar;Junto al kiosco\n",
    )

    assert cells(acude, "units", "name", "type", "station", "height_m", "weight_t") == [
        ("L-2", "Bote", "2ª Compañía", "", ""),
        ("MX-2", "M", "2ª Compañía", "3.4", "18.0"),
        ("Z-1", "Z", "1ª Compañía", "3.2", "14.5"),
    ]
    assert "No call type asks for these new types" in units.err
    assert cells(acude, "hydrants", "in_service", "note") == [
        ("unknown", "Sin válvula"),
        ("yes", "Junto al kiosco"),
    ]


@pytest.mark.slow
def test_what_is_in_doubt_is_asked_with_every_bad_row_in_one_pass(acude):
    acude.init()
    acude.bring("members", "name,station\nAna María Rojas Paz,Primera\nLuis Sotomayor,Primera\n")
    roster = (
        "name,station,estado,phone\nAna Rojas,Primera Germania,activa,\n"
        "SOTOMAYOR LUIS,1ª,licencia,\nEva Mora,1,activa,{}\n"
    )

    asked = acude.bring("members", roster.format("12"))
    answers = ("Ana Rojas=Ana María Rojas Paz", "Primera Germania=Primera", "licencia=no")
    acude.bring("members", roster.format(""), *(f"--value={answer}" for answer in answers))

    assert asked.status == 1
    for words in ("Row 4: phone", "'Ana Rojas=new'", "'Primera Germania=Primera'", "licencia=no"):
        assert words in asked.err
    assert cells(acude, "members", "first_name", "station", "active") == [
        ("Ana", "Primera", "yes"),
        ("Eva", "Primera", "yes"),
        ("Luis", "Primera", "no"),
    ]
    assert "look like people's" in acude.bring("units", roster.format("")).err
    assert acude.rows("units") == []


@pytest.mark.slow
def test_a_row_of_people_is_never_the_header_nor_one_good_word_a_whole_state(acude):
    acude.init()
    rows = "Ana Rojas,Voluntario\nLuis Soto,Teniente\n"

    assert "No header row" in acude.bring("members", rows).err
    acude.bring("members", f"Quién,Puesto en la compañía\n{rows}")
    acude.bring("hydrants", "lat,lon,Estado,Operativo\n-33.1,-70.1,Vigente,No\n")
    acude.bring("hydrants", "lat,lon,EST_GRIFO\n-33.2,-70.1,Clase 2\n")
    acude.bring("hydrants", "lat,lon,estado\n-33.3,-70.1,✔\n-33.4,-70.1,\n")

    assert cells(acude, "members", "first_name", "roles", "station") == [
        ("Ana", "firefighter", ""),
        ("Luis", "officer", ""),
    ]
    assert cells(acude, "hydrants", "in_service") == [("unknown",), ("yes",), ("unknown",), ("no",)]


@pytest.mark.slow
def test_a_phone_s_contacts_are_a_roster(acude):
    acude.init()
    vcard = (
        "BEGIN:VCARD\r\nVERSION:2.1\r\n"
        "N;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:Mu=C3=B1oz;In=C3=\r\n=A9s;;;\r\n"
        "TEL;HOME:22 234 5678\r\nTEL;CELL:9 8765 0001\r\nBDAY:--0325\r\nEND:VCARD\r\n"
        "BEGIN:VCARD\r\nVERSION:4.0\r\nFN:Luis So\r\n to\r\n"
        "item1.TEL;VALUE=uri:tel:+56-9-8765-0002\r\n"
        "EMAIL:luis@example.org\r\nEND:VCARD\r\nBEGIN:VCARD\r\nTEL:132\r\nEND:VCARD\r\n"
    )
    google = (
        "Name,Given Name,Family Name,E-mail 1 - Value,Phone 1 - Type,"
        "Phone 1 - Value,Phone 2 - Value\n"
        "Inés Muñoz,Inés,Muñoz,,Home,22 234 5678,+56 9 8765 0001\n"
        "Luis Soto,Luis Soto,,luis@example.org ::: l@example.org,Mobile,987650002 ::: 987650009,\n"
    )

    assert acude.bring("members", vcard).out.startswith("New: 2. Changed: 0. Unchanged: 0. Skip")
    assert acude.bring("members", google).out.startswith("New: 0. Changed: 0. Unchanged: 2.")
    assert cells(acude, "members", "first_name", "last_name", "phone", "email") == [
        ("Inés", "Muñoz", "+56987650001", ""),
        ("Luis", "Soto", "+56987650002", "luis@example.org"),
    ]
    assert "cut short" in acude.bring("members", vcard[:-13]).err


@pytest.mark.slow
def test_call_types_with_no_codes_can_take_them_from_their_names(acude):
    acude.init(country="PE", timezone="America/Lima")
    path, before = reference("dispatches/pe_call_types.csv"), len(acude.rows("codes"))

    assert "code=yes" in acude("import", "codes", path).err
    acude.ok("import", "codes", path, "--value", "code=yes")

    assert len(acude.rows("codes")) >= before + 110
    assert acude.ok("import", "codes", path).out.startswith("New: 0. Changed: 0.")


async def test_a_cadet_is_paged_only_once_a_chief_makes_them_a_firefighter_too(brigade):
    roster = "id,name,station,cargo,jerarquía,telegram_id\n"
    await brigade.bring("members", f"{roster}teo,Teo Lara,Primera,Bombero,Cadete,21\n")
    await brigade.bring("members", f"{roster}sol,Sol Paz,Primera,firefighter cadet,,22\n")

    await brigade.call()

    assert {"teo", "sol"} & brigade.paged() == {"sol"}
