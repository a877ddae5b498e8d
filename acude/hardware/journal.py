"""What the bridge has been told and has done, kept on disk so that nothing plays twice."""

import json
import logging
import os
import sys
import threading
from pathlib import Path

from acude.dispatch.radio.protocol import MAX_REMARK, OrderState, Progress
from acude.errors import ConflictError
from acude.i18n import _
from acude.text import shorten

logger = logging.getLogger(__name__)

# Far more than can be ordered within one order's lifetime.
_KEPT = 200


class Journal:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "journal.json"
        self._entries: dict[str, Progress] = {}
        self._unreported: dict[str, Progress] = {}
        self._lock = threading.Lock()
        self._claim: int | None = None
        self.has_news = threading.Event()
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._claim = _claim(folder)
            self._load()
        except FileNotFoundError:
            pass
        except (OSError, ValueError, TypeError) as error:
            logger.warning("Starting with no journal of what was played: %s", error)

    @property
    def keys(self) -> list[str]:
        with self._lock:
            return list(self._entries)

    def note(self, key: str, state: OrderState, remark: str = "") -> None:
        progress = Progress(key=key, state=state, remark=shorten(remark, MAX_REMARK))
        with self._lock:
            self._entries[key] = self._unreported[key] = progress
            for old in list(self._entries)[:-_KEPT]:
                del self._entries[old]
                self._unreported.pop(old, None)
            # One that was only taken is asked for again after a restart.
            if state is not OrderState.TAKEN:
                self._save()
        self.has_news.set()

    def unreported(self) -> list[Progress]:
        with self._lock:
            return list(self._unreported.values())

    def mark_reported(self, reported: list[Progress]) -> None:
        with self._lock:
            for progress in reported:
                if self._unreported.get(progress.key) is progress:
                    del self._unreported[progress.key]

    def close(self) -> None:
        if self._claim is not None:
            os.close(self._claim)

    def _load(self) -> None:
        """Everything is reported again; the service ignores what it already knows."""
        for stored in json.loads(self._path.read_bytes()):
            progress = Progress.model_validate(stored)
            if not progress.state.is_end:
                progress.state = OrderState.FAILED
                progress.remark = _("The bridge restarted in the middle of it.")
            self._entries[progress.key] = self._unreported[progress.key] = progress

    def _save(self) -> None:
        kept = [p.model_dump() for p in self._entries.values() if p.state is not OrderState.TAKEN]
        draft = self._path.with_suffix(".new")
        try:
            with draft.open("w") as file:
                json.dump(kept, file)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path)
        except OSError as error:
            # A worn-out memory card must not silence an alarm.
            logger.warning("Cannot write the journal: %s", error)


def _claim(folder: Path) -> int:
    """Two processes with one journal would each play every order."""
    descriptor = os.open(folder / "lock", os.O_CREAT | os.O_RDWR, 0o600)
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        os.close(descriptor)
        raise ConflictError(
            _(
                "A bridge is already running from {folder}. Stop it first, or give "
                "this one its own ACUDE_DATA_DIR.",
                folder=folder,
            )
        ) from None
    return descriptor
