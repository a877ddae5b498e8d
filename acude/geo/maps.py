"""Each department's current map. Light to import: numpy comes with the first map."""

import asyncio
import ctypes
import logging
import sys
import threading
from pathlib import Path
from typing import TYPE_CHECKING

from acude.errors import InvalidError

if TYPE_CHECKING:
    from acude.geo.map import Map

logger = logging.getLogger(__name__)

_Version = tuple[int, int, int]
_loaded: dict[Path, tuple[_Version, "Map | None"]] = {}
_loading = threading.Lock()


def map_path(data_dir: Path, department_id: int | None) -> Path:
    """A map imported before there was a department serves those that have none of their own."""
    return data_dir / "maps" / f"{department_id or 'common'}.npz"


def map_in_use(data_dir: Path, department_id: int | None) -> Path | None:
    paths = (map_path(data_dir, department_id), map_path(data_dir, None))
    return next((path for path in paths if path.is_file()), None)


def has_map(data_dir: Path, department_id: int | None) -> bool:
    return map_in_use(data_dir, department_id) is not None


def loaded_map(data_dir: Path, department_id: int | None) -> "Map | None":
    """The map already in memory, which may be one import behind. Never loads."""
    path = map_in_use(data_dir, department_id)
    return _loaded[path][1] if path in _loaded else None


async def current_map(data_dir: Path, department_id: int | None) -> "Map | None":
    """Loads in a thread when the file is new. A damaged file is logged, and never raises."""
    path = map_in_use(data_dir, department_id)
    if path is None:
        return None
    try:
        stat = path.stat()
    except OSError:
        return None
    version = (stat.st_ino, stat.st_mtime_ns, stat.st_size)
    if path in _loaded and _loaded[path][0] == version:
        return _loaded[path][1]
    return await asyncio.to_thread(_load, path, version)


def _load(path: Path, version: _Version) -> "Map | None":
    from acude.geo.map import Map

    with _loading:
        known, found = _loaded.get(path, (None, None))
        if known != version:
            try:
                found = Map.open(path)
            except InvalidError as error:
                logger.error("%s", error)
            _loaded[path] = (version, found)
            _give_back_memory()
        return found


def _give_back_memory() -> None:
    """Building the indexes frees many megabytes, which glibc would keep for itself."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
