from datetime import timedelta


async def arrives_late(brigade, ref, text, **delay):
    """Deliver now what was written that long ago."""
    written = brigade.clock.now() - timedelta(**delay)
    phone = brigade.phone(ref)
    phone.person.send(text, {"date": int(written.timestamp())})
    await brigade.settle()
    return phone.last


async def test_nothing_acts_on_a_call_made_after_it_was_written(brigade):
    incident = await brigade.call("10-2", "Los Aromos 450")
    await brigade.phone("ana").press("Voy")
    await brigade.advance(seconds=20)
    before = await incident.log()

    for ref, text in [
        ("olga", "/cancelar falsa alarma"),
        ("olga", "/cancelar #1 falsa alarma"),
        ("olga", "/nota sin agua"),
        ("olga", "B-1 6-3"),
    ]:
        reply = await arrives_late(brigade, ref, text, hours=2)
        assert "hace 2 h" in reply.text, text
    await arrives_late(brigade, "eva", "no voy", hours=2)
    assert await incident.log() == before

    await arrives_late(brigade, "olga", "/cancelar falsa alarma", seconds=10)
    assert (await incident.view())["state"] == "cancelled"


async def test_a_late_message_does_not_fall_on_the_call_that_is_left(brigade):
    left = await brigade.call("10-2", "Los Aromos 450")
    await brigade.call("10-2", "Prat 12")
    await brigade.advance(seconds=40)
    await brigade.operator.say("/cancelar #2 falsa alarma")

    reply = await arrives_late(brigade, "olga", "/cancelar falsa alarma", seconds=30)

    assert "¿" in reply.text
    assert (await left.view())["state"] == "called_out"


async def test_an_old_call_or_mayday_shows_its_age_and_the_mayday_is_never_refused(brigade):
    await brigade.call("10-2", "Los Aromos 450")
    await brigade.phone("ana").press("Voy")
    await brigade.advance(seconds=10)

    await arrives_late(brigade, "olga", "/llamado 10-0-1 Prat 12", hours=6)
    assert "hace 6 h (06:00)" in brigade.operator.card.text
    await arrives_late(brigade, "ana", "/mayday", hours=6)

    assert "hace 6 h (06:00)" in brigade.operator.got("MAYDAY")[-1].text
