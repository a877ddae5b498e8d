"""Trying each output by hand, with no service."""

import contextlib
import threading
from collections.abc import Callable
from functools import partial

from acude.dispatch.radio.protocol import Sound
from acude.errors import NotFoundError
from acude.hardware.config import Config
from acude.hardware.faults import DeviceError
from acude.hardware.process import signals_setting
from acude.hardware.rig import Switch, wire
from acude.hardware.speech import speak
from acude.hardware.synthesis import render
from acude.hardware.transmitter import Transmitter
from acude.i18n import Language, _
from acude.text import fold


def try_output(
    config: Config, output: str, *, spec: str, seconds: float, language: Language
) -> str:
    """Returns what happened, in words."""
    rig, stop = wire(config), threading.Event()
    audio, transmitter = config.audio, Transmitter(rig, config.transmitter)

    def tone() -> str:
        transmitter.send([render(Sound(spec=spec, volume=80), audio.sample_rate)], stop)
        return _("Sent {spec}.", spec=spec)

    def voice() -> str:
        words = _("This is a test of the radio.")
        settings = {"rate": audio.sample_rate, "volume": audio.voice_volume}
        transmitter.send([speak(words, language=language, voice=audio.voice, **settings)], stop)
        return words

    def hold(switch: Switch, seconds: float) -> str:
        try:
            switch(True)
            stop.wait(seconds)
        finally:
            switch(False)
        return _("It went on, and off again.")

    trials: dict[str, Callable[[], str]] = {"tone": tone, "voice": voice} if rig.speaker else {}
    if config.transmitter.key != "vox":
        trials["ptt"] = partial(hold, rig.key, min(seconds, config.transmitter.max_seconds))
    if config.transmitter.busy:
        trials["busy"] = lambda: (
            _("The channel is busy.") if rig.is_busy() else _("The channel is clear.")
        )
    trials |= {name: partial(hold, switch, seconds) for name, switch in rig.relays.items()}
    if fold(output) not in trials:
        raise NotFoundError(
            _(
                "There is no “{name}”. There are: {names}.",
                name=output,
                names=", ".join(trials) or "—",
            )
        )
    with signals_setting(stop), contextlib.ExitStack() as stack:
        for port in rig.ports:
            stack.callback(port.close)
            with contextlib.suppress(DeviceError):
                port.check()
        return trials[fold(output)]()


def check_equipment(config: Config) -> list[tuple[str, str]]:
    """Each device and its fault, if any. Nothing sounds and nothing is switched on."""
    rig = wire(config)
    checks = {port.name: port.check for port in rig.ports}
    if rig.speaker:
        checks = {
            config.audio.device or "audio": Transmitter(rig, config.transmitter).check
        } | checks
    found = []
    for name, check in checks.items():
        try:
            check()
            found.append((name, ""))
        except DeviceError as error:
            found.append((name, str(error)))
    for port in rig.ports:
        port.close()
    return found
