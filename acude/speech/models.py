"""The installed speech model: where it lies, and putting one there."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from acude.errors import InvalidError, NotFoundError
from acude.i18n import _

# The smallest that gets most Spanish words right, and the largest that a cheap computer runs.
DEFAULT = "small"
SIZES = ("tiny", "base", "small", "medium", "large-v3-turbo")
# The weights as CTranslate2 reads them, and as their publisher gives them.
READY_WEIGHTS, PUBLISHED_WEIGHTS = "model.bin", "model.safetensors"
_COMPANIONS = ["*.json", "vocabulary.txt"]
_SOURCE = "source.txt"


def model_folder(data_dir: Path) -> Path:
    return data_dir / "speech" / "model"


def has_extra() -> bool:
    return find_spec("faster_whisper") is not None


def has_model(data_dir: Path) -> bool:
    return (model_folder(data_dir) / READY_WEIGHTS).is_file()


def can_transcribe(data_dir: Path) -> bool:
    return has_model(data_dir) and has_extra()


def model_name(data_dir: Path) -> str:
    """Where the installed model came from."""
    path = model_folder(data_dir) / _SOURCE
    return path.read_text("utf-8") if path.is_file() else str(path.parent)


def require_extra() -> None:
    if not has_extra():
        raise InvalidError(_("Transcription needs an extra: pip install 'acude[speech]'"))


@contextmanager
def drafted_model(data_dir: Path, source: str) -> Iterator[Path]:
    """The model from a folder or the hub, to be tried. It is installed if the block ends well."""
    require_extra()
    target = model_folder(data_dir)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".setup-") as scratch:
        origin, draft = Path(source).expanduser(), Path(scratch, "draft")
        if not origin.is_dir():
            source = _hub_name(source)
            origin = _download(source, Path(scratch, "download"))
        draft.mkdir()
        _prepare(origin, draft)
        (draft / _SOURCE).write_text(source, "utf-8")
        yield draft
        if target.exists():
            target.rename(Path(scratch, "replaced"))
        draft.rename(target)


def remove_model(data_dir: Path) -> None:
    if not model_folder(data_dir).exists():
        raise NotFoundError(_("No speech model is installed."))
    shutil.rmtree(model_folder(data_dir))


def _hub_name(source: str) -> str:
    if source in SIZES:
        return f"openai/whisper-{source}"
    if re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", source):
        return source
    raise NotFoundError(
        _(
            "{source} is not a folder, a name on the hub such as openai/whisper-small, "
            "or one of: {sizes}.",
            source=source,
            sizes=", ".join(SIZES),
        )
    )


def _download(name: str, folder: Path) -> Path:
    from huggingface_hub import snapshot_download

    wanted = [READY_WEIGHTS, PUBLISHED_WEIGHTS, *_COMPANIONS]
    try:
        snapshot_download(name, allow_patterns=wanted, local_dir=folder)
    # The hub's client lets through the errors of whichever HTTP library it uses.
    except Exception as error:
        raise InvalidError(
            _(
                "Cannot download {name}: {cause}\nCheck the name and the connection, or download "
                "it elsewhere and give its folder.",
                name=name,
                cause=str(error).partition("\n")[0],
            )
        ) from None
    return folder


def _prepare(origin: Path, draft: Path) -> None:
    is_ready = (origin / READY_WEIGHTS).is_file()
    weights = READY_WEIGHTS if is_ready else PUBLISHED_WEIGHTS
    # Without its tokenizer, the library would ask the hub for one at every start.
    needed = (weights, "config.json", "tokenizer.json")
    if missing := [name for name in needed if not (origin / name).is_file()]:
        raise InvalidError(
            _("That is not a Whisper model. It lacks: {files}.", files=", ".join(missing))
        )
    for pattern in [READY_WEIGHTS, *_COMPANIONS]:
        for path in origin.glob(pattern):
            shutil.copyfile(path, draft / path.name)
    if not is_ready:
        from acude.speech.converting import convert

        convert(origin / weights, draft)
