"""A station's equipment, as the bridge sees it."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

from acude.dispatch.radio.recordings import Samples
from acude.hardware.config import Config
from acude.hardware.ports import Port
from acude.hardware.sound_card import SoundCard

Switch = Callable[[bool], None]


class Speaker(Protocol):
    rate: int

    def opened(self) -> AbstractContextManager[Callable[[Samples], None]]: ...


@dataclass
class Rig:
    """Any of its parts may raise `DeviceError`."""

    speaker: Speaker | None = None
    key: Switch = lambda _on: None
    is_busy: Callable[[], bool] = lambda: False
    relays: dict[str, Switch] = field(default_factory=dict)
    ports: list[Port] = field(default_factory=list)


def wire(config: Config) -> Rig:
    """Nothing is opened yet. When a port opens, all its outputs go off."""
    ports: dict[str, Port] = {}

    def port(name: str) -> Port:
        return ports.get(name) or ports.setdefault(name, Port(name))

    def relay(name: str, channel: int) -> Switch:
        port(name).relays[channel] = False
        return partial(port(name).set_relay, channel)

    rig, radio = Rig(), config.transmitter
    if config.audio.enabled:
        rig.speaker = SoundCard(config.audio.device, config.audio.sample_rate)
    if radio.key == "relay":
        rig.key = relay(radio.port, radio.channel)
    elif radio.key != "vox":
        port(radio.port).lines[radio.key] = port(radio.port).rests_high = radio.inverted
        rig.key = lambda on: port(radio.port).set_line(radio.key, on != radio.inverted)
    if line := radio.busy:
        sensing = port(radio.busy_port or radio.port)
        rig.is_busy = lambda: sensing.read_line(line) != radio.busy_inverted
    rig.relays = {name: relay(r.port, r.channel) for name, r in config.relays.items()}
    rig.ports = list(ports.values())
    return rig
