from tests.support.brigade import FIRST_STATION, SECOND_STATION
from tests.support.phones import labels


async def test_one_message_and_one_tap_page_the_brigade(brigade):
    card = await brigade.operator.say("/llamado 10-0-1 Prat / Freire")

    assert "Gravedad alta" in card.text
    assert "B-1, B-2, Q-1" in card.text
    assert labels(card)[0] == "Despachar"
    assert brigade.paged() == set()

    await brigade.operator.press("Despachar")

    assert brigade.paged() == FIRST_STATION | SECOND_STATION
    (page,) = brigade.phone("ana").inbox
    assert page.text.splitlines()[:3] == [
        "🚨🔥 ALTA · 10-0-1 Estructural, hasta 3 pisos · Prat / Freire",
        "➡️ Preséntate en Primera",
        "🚒 B-1, B-2, Q-1",
    ]
    assert [[button["text"] for button in row] for row in page.keyboard] == [["Voy", "No voy"]]
    assert brigade.operator.inbox == [card]
    assert "N° 1 · despachado 12:00" in card.text


async def test_drivers_and_then_officers_are_paged_first(brigade):
    incident = await brigade.operator.dispatch("10-0-1 Prat / Freire")

    assert list(await incident.answers()) == ["ana", "ines", "luis", "hugo", "pia", "eva", "raul"]


async def test_silence_counts_as_a_decline(brigade):
    incident = await brigade.call("10-9", members=["ana", "luis", "eva"])
    for ref in ("ana", "eva"):
        await brigade.phone(ref).press("Voy")

    await brigade.advance(seconds=175)
    assert (await incident.answers())["luis"] == "pending"
    await brigade.advance(seconds=5)

    assert await incident.answers() == {"ana": "accepted", "eva": "accepted", "luis": "expired"}
    assert "🔴 Sin respuesta (1): Luis Soto" in brigade.operator.card.text


async def test_a_late_answer_is_taken_and_shown_as_late(brigade):
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")
    await brigade.phone("pia").press("Voy")
    await brigade.advance(minutes=4)

    await brigade.phone("eva").say("voy")

    callouts = await incident.callouts()
    assert (callouts["eva"]["state"], callouts["eva"]["late"]) == ("accepted", True)
    assert callouts["pia"]["late"] is False
    assert "🟢 Eva Mora · tarde" in brigade.operator.card.text


async def test_an_answer_edits_the_page_and_the_card_in_place(brigade):
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")
    ana = brigade.phone("ana")

    await ana.press("Voy", "5 min")
    await brigade.phone("pia").press("No voy")

    assert len(ana.inbox) == len(brigade.operator.inbox) == 1
    assert "🟢 Vas · 5 min" in ana.last.text
    assert (await incident.callouts())["ana"]["minutes"] == 5
    assert brigade.operator.card.text.splitlines()[-5:] == [
        "Van: 1 (mínimo 3)",
        "⚠️ B-1: falta oficial, 1 persona",
        "🟢 Ana Rojas · conductor · 5 min",
        "🔴 No van (1): Pía Lagos",
        "⏳ Esperando (2): Luis Soto, Eva Mora",
    ]


async def test_an_answer_can_be_changed_and_repeating_it_changes_nothing(brigade):
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")

    await brigade.phone("ana").press("Voy", "Voy", "10 min", "No voy")

    callout = (await incident.callouts())["ana"]
    assert (callout["state"], callout["minutes"]) == ("declined", None)
    kinds = [entry["kind"] for entry in await incident.log() if entry["by"] == "Ana Rojas"]
    assert kinds == ["accepted", "minutes", "declined"]


async def test_a_high_severity_page_rings_again_for_the_silent(brigade):
    await brigade.operator.dispatch("10-0-1 Prat / Freire")
    await brigade.phone("ana").press("Voy")
    await brigade.phone("pia").press("No voy")

    await brigade.advance(seconds=55)
    assert len(brigade.phone("luis").pages) == 1
    await brigade.advance(minutes=5)

    counts = {ref: len(brigade.phone(ref).pages) for ref in ("ana", "pia", "luis")}
    assert counts == {"ana": 1, "pia": 1, "luis": 2}
    assert "Prat / Freire" in brigade.phone("luis").last.text.splitlines()[0]


async def test_a_lesser_page_rings_once(brigade):
    await brigade.operator.dispatch("10-2 Los Aromos 450")

    await brigade.advance(seconds=170)

    assert len(brigade.phone("ana").inbox) == 1


async def test_waves_widen_at_once_and_end_in_a_warning(brigade):
    incident = await brigade.call("10-9", members=["ana", "luis"])
    assert brigade.paged() == {"ana", "luis"}

    await brigade.phone("ana").press("No voy")
    assert brigade.paged() == FIRST_STATION
    assert "resto de los cuarteles despachados: 2 más" in brigade.operator.last.text

    await brigade.phone("luis").press("No voy")
    assert brigade.paged() == FIRST_STATION

    await brigade.phone("pia").press("No voy")
    assert brigade.paged() >= FIRST_STATION | SECOND_STATION
    assert brigade.operator.got("todo el cuerpo: 4 más")

    await brigade.advance(minutes=4)
    assert brigade.operator.got("No queda nadie a quien avisar · N° 1")
    assert (await incident.view())["nobody_left"] is True
    assert all(len(brigade.phone(ref).pages) == 1 for ref in brigade.paged())


async def test_a_wave_with_nobody_in_it_takes_no_time(brigade):
    await brigade.operator.dispatch("10-2 Los Aromos 450")

    await brigade.phone("ana").press("No voy")
    await brigade.phone("pia").press("No voy")

    assert brigade.paged() == FIRST_STATION | SECOND_STATION
    assert not brigade.operator.got("resto de los cuarteles")


async def test_each_wave_has_its_own_three_minutes(brigade):
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")

    await brigade.advance(seconds=200)

    assert await incident.answers() == dict.fromkeys(FIRST_STATION, "expired") | dict.fromkeys(
        SECOND_STATION, "pending"
    )


async def test_someone_with_no_way_to_be_reached_is_shown_and_not_counted_on(brigade):
    await brigade.bring("members", "id,name,station\nteo,Teo Lara,Primera\n")

    incident = await brigade.call("10-9", members=["teo", "ana"])
    await brigade.advance(seconds=3)

    assert (await incident.callouts())["teo"]["delivery"] == "failed"
    assert brigade.paged() == FIRST_STATION
    assert "Teo Lara" in brigade.operator.got("No se pudo avisar · N° 1")[0].text


async def test_a_disabled_member_is_never_paged_and_sees_nothing(brigade):
    await brigade.bring("members", "id,name,active\neva,Eva Mora,no\n")

    await brigade.operator.dispatch("10-0-1 Prat / Freire")
    await brigade.advance(minutes=4)
    reply = await brigade.phone("eva").say("/activas")

    assert brigade.phone("eva").inbox == [reply]
    assert "solo para integrantes" in reply.text


async def test_the_department_can_send_people_straight_to_the_scene(brigade):
    await brigade.set_option("report_to", "scene")
    await brigade.set_option("accept_word", "Acudo")

    incident = await brigade.call()
    await brigade.phone("ana").say("ACUDO")

    page = brigade.phone("ana").pages[0]
    assert "Ve directo al lugar" in page.text
    assert labels(page)[0] == "Acudo"
    assert (await incident.answers())["ana"] == "accepted"


async def test_the_timeout_is_a_setting(make_brigade):
    brigade = await make_brigade(callout_timeout_seconds=20)
    incident = await brigade.call()

    await brigade.advance(seconds=20)

    assert set((await incident.answers()).values()) == {"expired"}
