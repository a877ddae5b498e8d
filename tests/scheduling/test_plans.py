import pytest
from sqlalchemy import select

from acude.scheduling.tables import Plan, Shift
from acude.storage.log import LogEntry
from tests.support.brigade import ROSTER
from tests.support.phones import choose, labels
from tests.support.rota import NIGHT_WATCH, march, send_out, skip_to


async def states(brigade):
    async with brigade.database.read() as tx:
        return await tx.all(select(Plan.state)), set(await tx.all(select(Shift.state)))


@pytest.mark.slow
async def test_a_plan_made_by_hand_is_proposed_answered_and_runs_by_itself(brigade):
    chief, ana, eva = (brigade.phone(ref) for ref in ("hugo", "ana", "eva"))
    assert "No tienes permiso" in (await ana.say("/plan 12/3 al 18/3")).text
    assert "dos tramos" in (await ana.say("/horario lun 8-12 y 14-18")).text
    await ana.say("/horario")
    assert (
        "lun–vie 20:00–08:00\nsáb 09:30–18:00"
        in (await ana.say("Lunes a viernes de 20 a 8, sáb 9:30-18")).text
    )
    for name in ("Luis", "Eva", "Pía", "Raúl"):
        await chief.say(f"/horario {name}: 20-8")
    await chief.say("/plan 12/3 al 18/3")

    await chief.press("Turnos", "Ana Rojas")
    assert "no tiene disponibilidad lun 19:00–20:00" in (await chief.say("lun 19-8")).text
    assert (
        "Ana Rojas · 24 h · lun 20:00–08:00, jue 20:00–08:00"
        in (await chief.say("lun y jue 20-8")).text
    )
    for name in ("Luis", "Eva", "Pía"):
        await chief.press("Turnos", name, "Todo su horario")
    await chief.press("Enviar")
    assert "al menos 5 integrantes, y este tiene 4" in chief.toast
    await chief.press("Turnos", "Raúl", "Todo su horario", "Enviar")

    assert "jue 12 mar – mié 18 mar · Primera\nlun 20:00–08:00\njue 20:00–08:00" in ana.last.text
    assert "Solo rige un plan a la vez" in (await chief.say("/plan 18/3 al 30/3")).text
    assert "Turno confirmado" in (await ana.press("Confirmo")).text
    first_proposal = await eva.press("No puedo")
    assert "motivo" in (await eva.say("...")).text
    await eva.say("Trabajo de noche")
    assert "Eva Mora rechazó su turno\nMotivo: Trabajo de noche" in chief.got("rechazó")[0].text
    await chief.press("Proponer otro")
    await chief.say("sáb 20-8")
    assert "sáb 20:00–08:00" in eva.got("Te proponen")[-1].text
    await eva.press("Confirmo", on=first_proposal)
    assert "ya no vale" in eva.toast
    await eva.press("No puedo")
    await eva.say("Tampoco")

    await skip_to(brigade, march(11, 8))
    reminded = {
        ref for ref in ("ana", "eva", "luis", "pia") if brigade.phone(ref).got("sigue esperando")
    }
    assert reminded == {"luis", "pia"}
    await skip_to(brigade, march(11, 23, 59))
    assert await states(brigade) == (["proposed"], {"proposed", "confirmed", "rejected"})
    await skip_to(brigade, march(12))
    assert await states(brigade) == (["running"], {"running", "rejected"})

    changed = await ana.say("/horario dom")
    assert "lun–vie 20:00–08:00" in changed.text
    assert (
        "Desde el jue 19 mar 00:00, al terminar los turnos actuales: dom 00:00–24:00"
        in changed.text
    )
    assert "Desde el" not in (await eva.say("/horario dom")).text
    await skip_to(brigade, march(18, 23, 59))
    assert (await states(brigade))[0] == ["running"]
    await skip_to(brigade, march(19))
    assert await states(brigade) == (["finished"], {"finished", "rejected"})
    assert (await ana.say("/horario")).text.splitlines()[1:] == ["dom 00:00–24:00"]


async def test_a_draft_shares_the_hours_and_lists_those_it_cannot_cover(brigade):
    chief = brigade.phone("hugo")
    await brigade.bring(
        "members",
        "id,name,availability,qualifications\n"
        "ana,Ana Rojas,lun-sáb 20-8,\nluis,Luis Soto,siempre,Rescate 2026-03-20\n"
        "eva,Eva Mora,siempre,\npia,Pía Lagos,siempre,\n",
    )
    await brigade.set_option("plan_minimum_members", 4)
    await chief.say("/plan")
    await chief.press("lun 16 mar – dom 12 abr", "Requisitos", "Horas")
    await chief.say("20-8")

    await chief.press("Armar automático")

    draft = chief.last.text
    assert "Ana Rojas · 72 h" in draft
    assert "Luis Soto · 84 h" in draft
    assert "Eva Mora · 48 h" in draft
    assert "Pía Lagos · 48 h" in draft
    assert "⚠️ En Primera falta conductor: dom 20:00–08:00" in draft
    assert "Sin ningún turno en: Segunda" in draft
    assert brigade.phone("ana").inbox == []

    await chief.press("Requisitos", "Habilitaciones")
    assert "falta rescate: lun–sáb 20:00–08:00" in (await chief.say("rescate")).text
    assert "hasta el 2027-03-31" in (await chief.say("/habilitacion Luis: rescate 31/3/2027")).text
    await chief.press("Repartir guardias", "Enviar")
    assert "falta rescate" not in chief.got("propuesto")[-1].text
    assert "sin oficial de guardia" not in chief.got("propuesto")[-1].text
    assert labels(brigade.phone("ana").got("Te proponen")[0]) == ["Confirmo", "No puedo"]


async def test_cancelling_a_plan_ends_its_shifts_and_pauses_and_tells_their_members(brigade):
    chief, ana = brigade.phone("hugo"), brigade.phone("ana")
    await send_out(brigade)
    await chief.say("/pausa Ana: 12/3 al 20/3 viaje")
    await ana.say("/horario sáb")
    await skip_to(brigade, march(13, 21))

    await chief.say("/plan")
    await chief.press("vigente", "Anular plan", "Sí, anular")

    assert await states(brigade) == (["cancelled"], {"cancelled"})
    assert all(len(brigade.phone(ref).got("quedó anulado")) == 1 for ref in NIGHT_WATCH)
    assert not brigade.phone("eva").got("anulado")
    assert "No tienes turnos" in (await ana.say("/turnos")).text
    assert (await ana.say("/horario")).text.splitlines()[1:] == ["sáb 00:00–24:00"]
    assert "ana" in await (await brigade.call()).answers()


async def test_what_fell_due_during_an_outage_runs_once_at_start(brigade):
    await send_out(brigade, confirmed=False)
    await brigade.bring("units", "name,starting_odometer,odometer\nB-1,5000,15000\n")
    await brigade.phone("hugo").say("/guardia 11/3 al 16/3 Eva, Pía")
    await brigade.stop()
    await skip_to(brigade, march(15, 9))

    await brigade.start()
    await brigade.stop()
    await brigade.start()

    assert await states(brigade) == (["running"], {"running"})
    async with brigade.database.read() as tx:
        assert await tx.count(LogEntry, LogEntry.kind == "plan_began") == 1
    assert len(brigade.phone("ana").got("sigue esperando")) == 1
    assert (await brigade.phone("ana").say("/pizarra")).text.count("B-1") == 1
    assert len(brigade.phone("eva").got("Eres oficial de guardia hasta el lun 16 mar 08:00")) == 1
    assert "Despachar" in labels(await brigade.phone("eva").say("/llamado 10-2 Prat 1"))


async def test_a_duty_officer_dispatches_during_the_turn_and_only_then(brigade):
    eva = brigade.phone("eva")
    assert "No tienes permiso" in (await eva.say("/guardia mañana Eva")).text
    rota = await brigade.phone("hugo").say("/guardia mañana Eva, Pía")
    assert "mié 11 mar · Eva Mora\njue 12 mar · Pía Lagos\nvie 13 mar · —" in rota.text
    assert eva.got("mié 11 mar 08:00 – jue 12 mar 08:00")

    await skip_to(brigade, march(11, 7, 59))
    assert "quienes pueden despachar" in (await eva.say("/llamado 10-2 Prat 1")).text
    await brigade.operator.press("Descartar", "Sí, descartarlo")
    await skip_to(brigade, march(11, 8))
    incident = await eva.dispatch("10-2 Prat 1")
    assert (await incident.view())["state"] == "called_out"
    assert "No tienes permiso" in (await eva.say("/plan")).text
    await skip_to(brigade, march(12, 8))
    assert "quienes pueden despachar" in (await eva.say("/llamado 10-2 Prat 2")).text
    assert "Despachar" in labels(await brigade.phone("pia").say("/llamado 10-2 Prat 2"))


async def test_a_member_with_only_whatsapp_gets_and_answers_a_proposal(make_brigade):
    brigade = await make_brigade(ROSTER.replace("+56987650003,3", "+56987650003,"), twilio=True)
    ana = brigade.handset("ana")
    await ana.write("whatsapp", "/horario 20-8")
    await brigade.settle()

    await send_out(brigade, confirmed=False)
    await choose(brigade, ana, "Confirmo")
    await brigade.settle()

    assert "Turno confirmado" in ana.received("whatsapp")[-1].text
