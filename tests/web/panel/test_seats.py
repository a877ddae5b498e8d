import re

from tests.support.panel import visiting


async def test_a_proposal_counts_only_those_who_can_be_reached(brigade):
    silent = "".join(f"x{n},Sin Teléfono{n},Primera\n" for n in range(5))
    await brigade.bring("members", f"id,name,station\n{silent}")
    _status, call = await brigade.post("/incidents", {"code": "10-0-1", "address": "Prat 5"})

    async with visiting(brigade, "olga") as olga:
        text = (await olga.get(f"/panel/console/{call['id']}")).text

    assert "Personas: 8 (mínimo 6)" in text
    assert re.search(r"Q-1: falta conductor, oficial [^:]*: 5", text)


async def test_the_console_and_the_screen_say_what_a_unit_lacks(brigade):
    async with visiting(brigade, "hugo") as chief, visiting(brigade) as television:
        made = await chief.post("/panel/televisions/new", name="Casino")
        screen = re.search(r"/tv/\w+", made.text)[0]
        console = f"/panel/console/{(await brigade.call('10-2')).id}"
        for member, going in ((2, "1"), (4, "1"), (5, "1"), (3, "")):
            await chief.post(f"{console}/heard", member=member, going=going, minutes="")

        shown = await chief.get(console)
        assert "Van: 3 (mínimo 3) B-1: falta conductor Enviar B-2 en vez de B-1" in shown.text
        assert "B-1: falta conductor" in (await television.get(screen)).text

        await chief.post(f"{console}/replace-unit", unit=1, other=3)
        for member in (6, 7, 8):
            await chief.post(f"{console}/heard", member=member, going="1", minutes="4")
        assert "✓ B-2: puede salir 12:04" in (await television.get(screen)).text
