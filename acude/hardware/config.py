"""The bridge's config file: where the service is, and what is wired where."""

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.i18n import _
from acude.text import fold

FILE_NAME = "bridge.toml"
# The environment wins over the file.
URL_VARIABLE, TOKEN_VARIABLE = "ACUDE_BRIDGE_URL", "ACUDE_BRIDGE_TOKEN"
_MAX_BYTES = 100_000


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)


class Audio(_Section):
    enabled: bool = True
    device: str = ""
    sample_rate: int = Field(default=48_000, ge=16_000, le=96_000)
    voice: str = ""
    voice_volume: int = Field(default=80, ge=1, le=100)


class Relay(_Section):
    port: str = Field(min_length=1)
    channel: int = Field(default=1, ge=1, le=16)


class Transmitter(_Section):
    key: Literal["rts", "dtr", "relay", "vox"] = "vox"
    port: str = ""
    inverted: bool = False
    channel: int = Field(default=1, ge=1, le=16)
    lead_ms: int = Field(default=300, ge=0, le=5000)
    lead_hertz: int | None = Field(default=None, ge=50, le=4000)
    tail_ms: int = Field(default=200, ge=0, le=5000)
    max_seconds: float = Field(default=120, ge=1, le=600)
    busy: Literal["cts", "dsr", "cd", "ri"] | None = None
    busy_port: str = ""
    busy_inverted: bool = False
    busy_wait_seconds: float = Field(default=10, ge=0, le=30)

    @field_validator("key", "busy", mode="before")
    @classmethod
    def _any_case(cls, name: object) -> object:
        return (
            fold(name).replace("dcd", "cd").replace("none", "vox")
            if isinstance(name, str)
            else name
        )

    @model_validator(mode="after")
    def _has_its_port(self) -> Self:
        if not self.port and (self.key != "vox" or (self.busy and not self.busy_port)):
            raise ValueError(_("give its port; `acude bridge devices` lists them"))
        if self.port and "key" not in self.model_fields_set:
            raise ValueError(_('say how it is keyed: key = "rts", "dtr", "relay" or "vox"'))
        if self.inverted and self.key not in ("rts", "dtr"):
            raise ValueError(_("only RTS and DTR can be inverted"))
        return self


class Config(_Section):
    url: str = "http://127.0.0.1:8000"
    token: str = Field(default="", repr=False)
    audio: Audio = Audio()
    transmitter: Transmitter = Transmitter()
    relays: dict[str, Relay] = Field(default={}, max_length=32)

    @field_validator("url")
    @classmethod
    def _web_address(cls, url: str) -> str:
        host = r"(?:[A-Za-z0-9_-]{1,63}(?:\.[A-Za-z0-9_-]{1,63})*|\[[0-9A-Fa-f:]+\])"
        match = re.fullmatch(rf"https?://{host}(?::(\d{{1,5}}))?(?:/[A-Za-z0-9_.~%/-]*)?", url)
        if not match or int(match[1] or 0) > 65535:
            raise ValueError(_("write it like http://192.168.1.10:8000"))
        return url.rstrip("/")

    @field_validator("token")
    @classmethod
    def _fits_in_a_header(cls, token: str) -> str:
        if not re.fullmatch(r"[\w-]*", token, re.ASCII):
            raise ValueError(_("copy it alone, as `acude bridge add` printed it"))
        return token

    @field_validator("relays")
    @classmethod
    def _plain_names(cls, relays: dict[str, Relay]) -> dict[str, Relay]:
        folded = {fold(name): relay for name, relay in relays.items()}
        if len(folded) < len(relays) or not all(0 < len(name) <= 40 for name in folded):
            raise ValueError(_("each needs its own name, of up to 40 characters"))
        return folded

    @model_validator(mode="after")
    def _one_use_for_each_relay(self) -> Self:
        used = [(relay.port, relay.channel) for relay in self.relays.values()]
        if self.transmitter.key == "relay":
            used.append((self.transmitter.port, self.transmitter.channel))
        if len(set(used)) < len(used):
            raise ValueError(_("two outputs share one relay's port and channel"))
        return self


def config_path(given: Path | None, data_dir: Path) -> Path:
    return given or next((p for p in [Path(FILE_NAME)] if p.exists()), data_dir / FILE_NAME)


def load_config(given: Path | None, data_dir: Path) -> Config:
    """With no file: the default sound card, no push-to-talk and no relays."""
    path = config_path(given, data_dir)
    values = _read(path) if given or path.exists() else {}
    for name, variable in (("url", URL_VARIABLE), ("token", TOKEN_VARIABLE)):
        if os.environ.get(variable):
            values[name] = os.environ[variable]
    return _checked(values, source=str(path))


def write_config(given: Path | None, data_dir: Path, *, url: str, token: str) -> Path:
    path = config_path(given, data_dir)
    config = _checked({"url": url, "token": token}, source="")
    example = Path(__file__).with_name("bridge.example.toml").read_text(encoding="utf-8")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600, exist_ok=False)
        path.write_text(example.format(url=config.url, token=config.token), encoding="utf-8")
    except FileExistsError:
        raise ConflictError(_("{path} already exists. Edit it instead.", path=path)) from None
    except OSError as error:
        raise InvalidError(
            _("Cannot write {path}: {cause}", path=path, cause=error.strerror)
        ) from None
    return path


def _checked(values: dict[str, object], *, source: str) -> Config:
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        # Pydantic's own text quotes the value, which may be the token.
        problems = [
            [
                source,
                ".".join(map(str, problem["loc"])),
                _("there is no such setting")
                if problem["type"] == "extra_forbidden"
                else problem["msg"].removeprefix("Value error, "),
            ]
            for problem in error.errors()
        ]
        raise InvalidError("\n".join(": ".join(filter(None, p)) for p in problems)) from None


def _read(path: Path) -> dict[str, object]:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise NotFoundError(
            _("Cannot read {path}: {cause}", path=path, cause=error.strerror)
        ) from None
    if len(content) > _MAX_BYTES:
        raise InvalidError(_("{path} is too big to be a config file.", path=path))
    try:
        return tomllib.loads("\n".join(_decoded(content).replace("\xa0", " ").splitlines()))
    except tomllib.TOMLDecodeError as error:
        raise InvalidError(
            _(
                '{path}: {cause}. Text goes in straight quotes, as in port = "COM3".',
                path=path,
                cause=error,
            )
        ) from None


def _decoded(content: bytes) -> str:
    """However Notepad saved it."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
