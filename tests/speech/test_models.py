import asyncio
import os
import subprocess
import sys
import wave

import av
import pytest

from acude.speech import models
from acude.speech.process import MOST_AUDIO_SECONDS, run_only_when_idle
from acude.speech.tidying import is_garbled, tidied
from tests.support.browser import system_tool
from tests.support.listening import keep_priority
from tests.support.processes import run

HINTS = "Bomberos, incendio, mayday, 10-0-1, B-1, Prat, Freire"


@pytest.mark.parametrize(
    ("segments", "kept"),
    [
        ([" no puedo, no voy", " no me esperen"], "no puedo, no voy no me esperen"),
        ([" salgan ya " * 40], "salgan ya salgan ya salgan ya"),
        ([" Mayday, mayday, mayday"], "Mayday, mayday, mayday"),
        ([" Prat, Freire."], "Prat, Freire."),
        ([" Incendio, mayday, 10-0-1, B-1.", " llame al 22221111"], "llame al 22221111"),
    ],
)
def test_only_what_the_model_made_up_is_taken_out(segments, kept):
    assert tidied(segments, HINTS) == kept


def test_a_row_of_codes_is_heard_again_and_a_dispatch_is_not():
    assert is_garbled("2-1, 10-0-2, B-2, N-S-I-T-A-M-O")
    assert is_garbled("gracias gracias gracias gracias gracias")
    assert not is_garbled("10-0-1 en Prat con Freire, salen B-1 y Q-1")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has an idle policy")
def test_the_process_is_left_only_idle_time():
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as child:
        run_only_when_idle(child.pid)
        assert os.sched_getscheduler(child.pid) == os.SCHED_IDLE


def test_setup_names_what_is_wrong_and_keeps_the_model_in_use(acude, monkeypatch):
    acude.init()
    assert "acude speech setup" in acude("doctor").out
    in_use = models.model_folder(acude.folder / "data")
    in_use.mkdir(parents=True)
    (in_use / "model.bin").write_text("in use")
    (acude.folder / "half").mkdir()
    (acude.folder / "half" / "config.json").write_text("{}")

    assert "lacks: model.safetensors, tokenizer.json" in acude("speech", "setup", "half").err
    assert "is not a folder" in acude("speech", "setup", "enormous").err
    assert [path.name for path in in_use.parent.rglob("*")] == ["model", "model.bin"]
    assert "are transcribed" in acude("doctor").out

    monkeypatch.setattr(models, "has_extra", lambda: False)
    assert "acude[speech]" in acude("speech", "setup").err
    assert "acude[speech]" in acude("doctor").out
    acude.ok("speech", "remove")
    assert "No speech model" in acude("speech", "remove").err


def spoken(words, folder, *, then_silent_for=0):
    """A synthetic voice, as Opus in Ogg, which is what both apps record."""
    speech, note = folder / "speech.wav", folder / "note.ogg"
    voice = [system_tool("espeak-ng"), "-v", "es-419", "-s", "140"]
    subprocess.run([*voice, "-w", speech, words], check=True)
    with wave.open(str(speech)) as file:
        form, frames = file.getparams(), file.readframes(file.getnframes())
    with wave.open(str(speech), "wb") as file:
        file.setparams(form)
        file.writeframes(frames + bytes(2 * form.framerate * then_silent_for))
    with av.open(speech) as source, av.open(note, "w") as target:
        stream = target.add_stream("libopus", rate=48_000, layout="mono")
        for frame in [*source.decode(audio=0), None]:
            target.mux(stream.encode(frame))
    return note.read_bytes()


@pytest.mark.slow
async def test_the_real_model_is_fetched_converted_and_hears_both_apps(
    paying_brigade, tmp_path, monkeypatch
):
    keep_priority(monkeypatch)
    brigade, operator = paying_brigade, paying_brigade.operator
    where = {"data_dir": brigade.settings.data_dir}
    await run(where, "speech", "setup", "tiny")

    # A model that does not load replaces nothing.
    broken = tmp_path / "broken"
    broken.mkdir()
    for name in ("model.bin", "config.json", "tokenizer.json"):
        (broken / name).write_text("{}")
    with pytest.raises(AssertionError, match="La transcripción falló"):
        await run(where, "speech", "setup", broken)

    words = "se quema una casa, hay gente adentro"
    await brigade.phone("raul").send_file(spoken(words, tmp_path), "audio/ogg")
    (first,) = operator.got("Transcripción automática")
    # The smallest model gets only the plainest words of such a voice.
    assert "casa" in first.text
    assert "primeros" not in first.text

    long = await asyncio.to_thread(spoken, words, tmp_path, then_silent_for=MOST_AUDIO_SECONDS)
    await brigade.handset("eva").send_file(long, "audio/ogg")
    await brigade.settle()
    second = operator.got("Transcripción automática")[1]
    assert all(part in second.text for part in ("Eva Mora", "casa", "primeros 60 s"))

    for unreadable in (spoken(" ", tmp_path, then_silent_for=3), b"OggS and then nothing"):
        await brigade.phone("pia").send_file(unreadable, "audio/ogg")
    assert len(brigade.phone("pia").got("No pude pasarlo a texto")) == 2
