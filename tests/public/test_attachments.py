import pytest
from yarl import URL

from acude.bot.inbound.fetching import is_twilio_storage
from acude.demo.simulators.provider import Fault
from acude.demo.simulators.twilio import TwilioSimulator
from acude.storage.uploads import MAX_BYTES, safe_name

JPEG = b"\xff\xd8\xff\xe0 the back of the house"
OGG = b"OggS two people inside"


async def test_files_reach_those_on_the_call_on_both_apps(paying_brigade):
    brigade = paying_brigade
    ana, luis, eva = brigade.phone("ana"), brigade.phone("luis"), brigade.handset("eva")
    await ana.send_file(JPEG)
    assert "no estás en ningún llamado" in ana.last.text
    incident = await brigade.operator.dispatch("10-0-1 Prat / Freire")
    await ana.press("Voy")
    await luis.press("Voy")
    await eva.tap(eva.received("whatsapp")[0], "Voy")

    await ana.send_file(JPEG, caption="2")
    await eva.send_file(OGG, "audio/ogg")
    await brigade.advance(seconds=2)

    for phone in (luis, brigade.operator):
        photo, voice = phone.files
        assert photo.text == "📷 Ana Rojas · N° 1 · Prat / Freire\n2"
        assert (photo.file.content, photo.is_silent) == (JPEG, True)
        assert (voice.file.content, voice.file.form, voice.is_silent) == (
            OGG,
            "voice",
            phone is luis,
        )
    assert [i.file.content for i in eva.received("whatsapp") if i.file] == [JPEG]
    assert ana.got("Agregado a N° 1")
    assert not brigade.phone("pia").files
    assert (await incident.answers())["ana"] == "accepted"
    assert [entry["kind"] for entry in await incident.log()].count("file") == 2

    brigade.telegram.files.clear()  # Telegram forgot it, so our own copy is sent.
    pia = brigade.phone("pia")
    await pia.forge(pia.last, f"1:go:{incident.id}:files")
    await pia.press("Ana Rojas")
    assert pia.last.file.content == JPEG
    assert "wrong file identifier" in brigade.telegram.violations.pop()


async def test_an_album_is_asked_about_once_and_survives_a_restart(brigade):
    await brigade.operator.dispatch("10-2 Los Aromos 450")
    await brigade.operator.dispatch("10-7 Prat 100")
    luis = brigade.phone("luis")
    await luis.send_file(JPEG)
    await luis.send_file(JPEG + b"2")
    assert len(luis.got("¿En qué llamado?")) == 1

    brigade.telegram.faults.append(Fault("gateway", "download", times=2))
    await luis.press("Los Aromos")
    assert not brigade.operator.files
    await brigade.stop()
    await brigade.start()
    await brigade.advance(seconds=2)

    assert {m.file.content for m in brigade.operator.files} == {JPEG, JPEG + b"2"}
    await brigade.advance(seconds=1)
    assert len(luis.got("Agregado a N° 1")) == 1


async def test_what_is_too_big_of_another_kind_or_elsewhere_is_refused(paying_brigade):
    brigade = paying_brigade
    await brigade.operator.dispatch("10-2 Los Aromos 450")
    luis, handset = brigade.phone("luis"), brigade.handset("luis")

    await luis.send_file(b"<script>alert(1)</script>", "image/jpeg", name="foto.jpg")
    assert "No se acepta ese tipo" in luis.last.text
    await luis.send_file(JPEG + bytes(MAX_BYTES))
    assert "límite de 20 MB" in luis.last.text
    await handset.send_file(JPEG + bytes(MAX_BYTES))
    await brigade.settle()
    assert "límite de 20 MB" in handset.items[-1].text

    other = TwilioSimulator(brigade.clock)
    await other.start()
    other.files["x"] = next(iter(brigade.telegram.files.values()))
    await handset.write("whatsapp", "", NumMedia="1", MediaUrl0=f"{other.url}/cdn/x")
    await brigade.settle()
    await other.stop()
    assert "No está guardado en el proveedor" in handset.items[-1].text
    assert not (brigade.settings.data_dir / "uploads").exists()


@pytest.mark.parametrize(
    ("address", "allowed"),
    [
        ("https://mms.twiliocdn.com/AC1/abc", True),
        ("http://mms.twiliocdn.com/AC1/abc", False),
        ("https://twiliocdn.com.example/abc", False),
    ],
)
def test_only_twilios_own_storage_is_followed(address, allowed):
    assert is_twilio_storage(URL(address)) is allowed


def test_a_name_keeps_no_folder_and_no_false_suffix():
    assert safe_name('..\\..\\plano "B".exe', "application/pdf") == "plano _B_.pdf"
