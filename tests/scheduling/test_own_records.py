import pytest

from acude.errors import InvalidError
from acude.people.national_ids import check_id
from tests.support.phones import labels
from tests.support.rota import march, skip_to


@pytest.mark.parametrize(
    "text",
    ["12.345.678-5", "12345678-5", "10.000.013-k", "1234567-4", "123456780", "B-17", "104-3"],
)
def test_a_right_rut_and_any_other_id_are_taken(text):
    assert check_id(text, "CL") == text


@pytest.mark.parametrize("text", ["12.345.678-9", "12345678-0", "12345678K", "012345678–9"])
def test_a_wrong_check_digit_is_refused_only_in_chile(text):
    with pytest.raises(InvalidError):
        check_id(text, "CL")
    assert check_id(text, "UY") == text


async def test_members_edit_their_own_details_and_hear_of_an_expiry(brigade):
    ana = brigade.phone("ana")
    await brigade.phone("hugo").say("/habilitacion Ana: Licencia F 10/4/2026")
    card = await ana.say("/misdatos")
    assert "🎓 Licencia F, hasta el 2026-04-10\n🚒 Puedes conducir: B-1, Q-1" in card.text

    await ana.press("Documento")
    assert "dígito verificador" in (await ana.say("12.345.678-9")).text
    await ana.say("12.345.678-5")
    await ana.press("Teléfono")
    assert "Luis Soto" in (await ana.say("9 8765 0004")).text
    await ana.say("9 8765 0044")
    await ana.press("Nacimiento")
    await ana.say("2/11/85")
    await ana.forge(ana.last, "1:detail:roles")
    assert "no lo puedes editar" in ana.toast

    (row,) = [row for row in await brigade.exported("members") if row["first_name"] == "Ana"]
    assert (row["id"], row["birth_date"], row["roles"]) == ("12.345.678-5", "1985-11-02", "driver")
    assert row["phone"].endswith("+56987650044")
    for day in (11, 12):
        await skip_to(brigade, march(day, 8))
    assert len(ana.got("«Licencia F» vence el 2026-04-10")) == 1


async def test_tasks_are_recorded_edited_and_listed(brigade):
    eva, pia = brigade.phone("eva"), brigade.phone("pia")
    await eva.say("/tareas")
    await eva.press("Limpieza")
    assert (
        "Limpieza · lun 9 mar 18:00\nLavé 3 mangueras"
        in (await eva.say("ayer 18:00 Lavé 3 mangueras")).text
    )
    await eva.press("Volver", "Reposición")
    await eva.say("1/2 tambor de espuma")
    await eva.press("Tipo", "Reparación", "Cuándo")
    assert "cuando ya se hizo" in (await eva.say("mañana 9:00")).text
    edited = await eva.say("9:15")

    listed = await pia.say("/tareas")
    assert listed.text.splitlines()[1:3] == [
        "1. mar 10 mar 09:15 · Reparación · Eva Mora: 1/2 tambor de espuma",
        "2. lun 9 mar 18:00 · Limpieza · Eva Mora: Lavé 3 mangueras",
    ]
    assert "✏️ 1" not in labels(listed)
    await pia.forge(listed, eva.find_button("Descripción", on=edited)[1])
    assert "No tienes permiso" in pia.toast


def test_the_roster_carries_qualifications_and_availability(acude):
    acude.init()
    header = "RUT;Nombre completo;Habilitaciones;Horario semanal\n"
    assert (
        "Row 2: RUT: The RUT" in acude.bring("members", header + "12.345.678-9;Ana Rojas;;\n").err
    )

    acude.bring(
        "members",
        header + "12.345.678-5;Ana Rojas;Rescate (31/3/28), Hazmat;Lunes a viernes 20 a 8\n",
    )

    (row,) = acude.rows("members")
    assert row["qualifications"] == "Rescate 2028-03-31, Hazmat"
    assert row["availability"] == "Mon–Fri 20:00–08:00"
    assert "Unchanged: 1" in acude.bring("members", acude.ok("export", "members").out).out
