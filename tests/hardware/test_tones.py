"""`acude tones`, judged by an independent decoder and by measuring the samples."""

import struct
import subprocess
import wave

import numpy as np
import pytest

from acude.dispatch.radio.protocol import Sound
from acude.dispatch.radio.recordings import as_wav, read_wav
from acude.errors import InvalidError
from acude.hardware.synthesis import render
from tests.support.browser import system_tool
from tests.support.radio import RATE, bursts, decoded, two_tones


def samples_in(path):
    with wave.open(str(path)) as file:
        assert file.getparams()[:3] == (1, 2, RATE)
        return np.frombuffer(file.readframes(file.getnframes()), "<i2")


def sound(spec, volume=80):
    return render(Sound(spec=spec, volume=volume))


@pytest.mark.parametrize(
    ("spec", "decoder", "heard"),
    [
        ("zvei1:11223", "ZVEI1", "1E2E3"),
        ("ZVEI-1: 00007", "ZVEI1", "0E0E7"),
        ("zvei1:9876543210", "ZVEI1", "9876543210"),
        ("ccir:1234567890", "CCIR", "1234567890"),
        ("ccir:12223", "CCIR", "12E23"),
        ("dtmf:1123456789*0#abcd", "DTMF", "1123456789*0#ABCD"),
    ],
)
def test_a_decoder_reads_the_codes(spec, decoder, heard):
    lines = decoded(sound(spec), decoder)
    assert "".join(line.removeprefix(f"{decoder}: ") for line in lines) == heard


def test_render_needs_no_installation(acude, monkeypatch):
    monkeypatch.setenv("ACUDE_DATA_DIR", str(acude.folder / "none"))
    acude.ok("tones", "render", "two-tone:600.9,788.5", "out.wav")

    (first, first_seconds), (second, second_seconds) = two_tones(
        samples_in(acude.folder / "out.wav")
    )
    assert (first, second) == pytest.approx((600.9, 788.5), rel=0.001)
    assert (first_seconds, second_seconds) == pytest.approx((1, 3), abs=0.01)
    assert not (acude.folder / "none").exists()


@pytest.mark.parametrize(
    ("spec", "highest", "seconds"),
    [
        ("two-tone:288.5,2468.2,0.4,0.8", 2468.2, 1.2),
        ("two-tone:330.5,349", 349, 4),
        ("zvei1:10293", 2400, 0.35),
        ("hi-lo:300,400,1", 400, 1),
        ("all-call:100 Hz", 100, 8),
        ("dtmf:1#", 1477, 0.3),
    ],
)
def test_there_are_no_clicks(spec, highest, seconds):
    samples = sound(spec, volume=50)
    steepest = 2 * np.pi * highest / RATE * 32767 / 2
    assert len(samples) == round(seconds * RATE)
    assert np.abs(np.diff(np.r_[0, samples.astype(int), 0])).max() <= steepest * 1.02 + 1
    assert np.abs(samples).max() == pytest.approx(32767 / 2, rel=0.02)


@pytest.mark.parametrize(
    ("waveform", "second", "third"),
    [("sine", 0, 0), ("square", 0, 1 / 3), ("triangle", 0, 1 / 9), ("sawtooth", 1 / 2, 1 / 3)],
)
def test_each_waveform_has_its_harmonics(waveform, second, third):
    spectrum = np.abs(np.fft.rfft(sound(f"{waveform}:500,1", volume=100)))
    assert spectrum[[1000, 1500]] / spectrum[500] == pytest.approx([second, third], abs=0.01)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("morse:sos", "is not a tone"),
        ("zvei1:", "1 to 32"),
        ("zvei1:12a45", "0123456789"),
        ("dtmf:" + "1" * 33, "1 to 32"),
        ("two-tone:600.9", "missing"),
        ("two-tone:600,9,788,5", "take a point"),
        ("sine:nan", "unreadable"),
        ("sine:30000", "50 to 4000"),
        ("sine:1000,0", "0.02 to 30"),
        ("two-tone:600,700,20,20", "0.02 to 30"),
    ],
)
def test_a_bad_spec_is_refused_with_its_cause(acude, spec, cause):
    result = acude("tones", "render", spec, "out.wav")
    assert (result.status, cause in result.err) == (1, True), result.err
    assert not (acude.folder / "out.wav").exists()


@pytest.mark.parametrize(
    "form",
    ["-r 8000 -b 8", "-r 44100 -b 16 -c 2", "-r 96000 -b 24 -c 2", "-b 32", "-e float -b 32"],
)
def test_a_wav_sounds_the_same_however_it_was_saved(tmp_path, form):
    path = tmp_path / "tone.wav"
    making = ["synth", "0.5", "sine", "700", "vol", "0.4"]
    subprocess.run([system_tool("sox"), "-n", *form.split(), path, *making], check=True)

    samples = render(Sound(volume=50), wav=path.read_bytes())

    assert len(samples) == RATE / 2
    assert np.argmax(np.abs(np.fft.rfft(samples))) * 2 == 700
    assert np.abs(samples).max() == pytest.approx(32767 / 2, rel=0.05)
    assert (samples[0], samples[-1]) == (0, 0)


def test_a_wav_that_cannot_play_is_refused():
    good = as_wav(sound("sine:700,0.1"), RATE)
    compressed = good[:20] + struct.pack("<H", 85) + good[22:]
    for content, cause in [
        (b"ID3 an mp3", "sin comprimir"),
        (good[:30], "sin comprimir"),
        (compressed, "sin comprimir"),
        (as_wav(sound("silence:1"), RATE), "silencio"),
        (as_wav(sound("sine:700,6"), 8000), "36.0 segundos"),
    ]:
        with pytest.raises(InvalidError, match=cause):
            read_wav(content)


def test_the_library_and_its_sequences(acude):
    acude.init()
    acude.bring("stations", "name\nPrimera\n")
    acude.ok("tones", "render", "dtmf:12", "bell.wav")
    acude.ok("tones", "add", "Campaña", "bell.wav")
    acude.ok("tones", "add", "Uno", "zvei1:11223", "--volume", "60")
    assert "taken" in acude("tones", "add", "CAMPANA", "sine:500").err
    acude.ok("tones", "assign", "uno", "campana", "--station", "primera")

    assert "Archive it" in acude("tones", "delete", "uno").err
    acude.ok("tones", "archive", "uno")
    assert "archived" in acude("tones", "assign", "uno", "--attention").err
    assert acude.ok("tones", "sequences").out == "station\tPrimera\tUno\tCampaña\n"
    assert acude.ok("tones", "list").out == "Campaña\twav\t80\nUno\tzvei1:11223\t60\tarchived\n"
    acude.ok("tones", "save", "campaña", "out.wav")
    assert len(bursts(samples_in(acude.folder / "out.wav"))) == 2

    acude.ok("tones", "assign", "--station", "Primera", "--clear")
    acude.ok("tones", "delete", "uno")
    acude.ok("tones", "edit", "campaña", "--sound", "ccir:123", "--rename", "Tres")
    assert acude.ok("tones", "list").out == "Tres\tccir:123\t80\n"
