"""Urgent things ring, change channel and widen, until a person answers."""

NOBODY_LEFT = "No queda nadie a quien avisar · N° 1"
CREW = ("pia", "ana", "luis", "eva", "hugo", "ines", "raul")


async def everyone_declines(brigade):
    for ref in CREW:
        await brigade.phone(ref).press("No voy")


async def test_an_uncrewed_call_widens_until_someone_takes_it(brigade):
    await brigade.operator.dispatch("10-2 Los Aromos 450")
    await everyone_declines(brigade)
    olga, hugo = brigade.operator, brigade.phone("hugo")
    assert olga.got(NOBODY_LEFT)
    assert not hugo.got(NOBODY_LEFT)

    await brigade.advance(minutes=3, seconds=5)
    assert len(olga.got(NOBODY_LEFT)) == 4
    await hugo.press("Me hago cargo")
    await brigade.advance(minutes=6)
    assert len(olga.got(NOBODY_LEFT)) == 4
    await olga.press("Me hago cargo")
    assert "Hugo Vera ya se está ocupando" in olga.toast
