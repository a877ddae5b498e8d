import inspect

import pytest

from acude.handlers.core.registry import BUTTONS, COMMANDS
from tests.support.brigade import ROSTER


def forged_arguments(handler):
    """As many as the handler takes, aimed at the first and second of everything."""
    rest = ":1" * max(len(inspect.signature(handler).parameters) - 2, 0)
    return f":1{rest}", f":2{rest}", ":1:data", f":{2**70}{rest}"


async def test_a_stranger_gets_a_polite_refusal_and_no_data(brigade):
    incident = await brigade.call()
    stranger = brigade.newcomer("stranger", 99)
    page, accept = brigade.phone("ana").find_button("Voy")

    for text in ("/activas", "voy", "/llamado 10-0-1 Aquí"):
        reply = await stranger.say(text)
        assert "solo para integrantes" in reply.text
        assert "llama al 132" in reply.text
    await stranger.forge(page, accept)

    assert not stranger.got("Prat")
    assert set((await incident.answers()).values()) == {"pending"}
    assert len(await brigade.get("/incidents")) == 1


async def test_a_strangers_flood_is_told_the_limit_once(brigade):
    stranger = brigade.newcomer("stranger", 99)

    for _ in range(40):
        stranger.person.say("hola")
    await brigade.settle()

    assert len(stranger.inbox) == 6
    assert "5 mensajes por minuto" in stranger.last.text


async def test_members_see_active_calls_but_not_intakes_or_callers(brigade):
    await brigade.call(caller_name="Rosa Pino")
    await brigade.operator.say("/llamado 10-9 Aún sin decidir")
    raul = brigade.phone("raul")

    listed = await raul.say("/activas")
    await raul.press("N° 1")

    assert "Prat / Freire" in listed.text
    assert "Van: 0" in raul.last.text
    assert not raul.got("Aún sin decidir")
    assert not raul.got("Rosa")


@pytest.mark.slow
async def test_no_command_or_forged_button_gives_a_firefighter_more_than_an_answer(make_brigade):
    # So many replies to one chat take minutes, in which no page must lapse.
    brigade = await make_brigade(callout_timeout_seconds=3000)
    incident = await brigade.call("10-2", caller_name="Rosa Pino")
    await brigade.operator.say("/llamado 10-9 Secreto")
    raul = brigade.phone("raul")
    message = await raul.say("/ayuda")
    before = await incident.view()

    for name in set(COMMANDS) - {"prueba", "test"}:
        raul.person.say(f"/{name} 1")
    for verb in set(BUTTONS) - {"join", "turn_out"}:
        for arguments in forged_arguments(BUTTONS[verb]):
            raul.person.press(message, f"1:{verb}{arguments}")
        await brigade.settle()

    assert await incident.view() == before
    assert not raul.got("Rosa")
    assert not raul.got("Secreto")
    assert "/llamado" not in message.text


async def test_one_cannot_answer_for_another(brigade):
    incident = await brigade.call()

    await brigade.phone("eva").forge(*brigade.phone("ana").find_button("Voy"))

    assert brigade.phone("eva").toast == "Ese aviso es de otra persona."
    assert set((await incident.answers()).values()) == {"pending"}


async def test_departments_see_nothing_of_each_other_and_a_person_can_serve_in_both(brigade):
    ours = await brigade.call(address="Nuestra calle")
    page = brigade.phone("hugo").last
    await brigade.found("Vecinos")
    await brigade.bring(
        "members", ROSTER.splitlines()[0] + "\nana,Ana,Rojas,,,,3\nzoe,Zoe,Paz,,chief,,20\n"
    )
    theirs = await brigade.call(address="Su calle")
    zoe, ana = brigade.phone("zoe"), brigade.phone("ana")

    for data in (f"1:close:{ours.id}", f"2:close:{ours.id}", f"2:open:{ours.id}"):
        await zoe.forge(zoe.last, data)
    await zoe.say("/activas")
    await ana.say("voy", reply_to=ana.got("Su calle")[0])

    assert not zoe.got("Nuestra calle")
    assert (await brigade.request("GET", f"/incidents/{ours.id}"))[0] == 404
    assert await theirs.answers() == {"ana": "accepted", "zoe": "pending"}
    assert (await theirs.view())["number"] == "2026-1"
    assert page.buttons
