"""Getting the bytes of a file that is being sent: in a thread, and once for all its readers."""

import asyncio
import contextvars
import logging
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor

from acude.handlers.core.message import File
from acude.storage.transaction import Transaction
from acude.storage.uploads import on_disk

logger = logging.getLogger(__name__)

_DRAWINGS_KEPT = 8
# One thread, so that drawing never takes more than its share of a small computer.
_EASEL = ThreadPoolExecutor(max_workers=1, thread_name_prefix="drawing")

# None if the bytes cannot be had, and then the message's text goes alone.
Loader = Callable[[], Awaitable[bytes | None]]


class Contents:
    def __init__(self) -> None:
        self._drawings: dict[str, asyncio.Future[bytes]] = {}

    async def loader(self, tx: Transaction, file: File) -> Loader:
        path = None if file.draw else await on_disk(tx, file.key)
        # Kept from now, so that the drawing speaks the reader's language.
        context = contextvars.copy_context()

        async def load() -> bytes | None:
            try:
                if file.draw:
                    return await asyncio.shield(self._drawing(file.key, file.draw, context))
                return await asyncio.to_thread(path.read_bytes) if path else None
            except Exception:
                self._drawings.pop(file.key, None)
                logger.exception("The file %s could not be read or drawn", file.name)
                return None

        return load

    def _drawing(
        self, key: str, draw: Callable[[], bytes], context: contextvars.Context
    ) -> asyncio.Future[bytes]:
        if key in self._drawings:
            return self._drawings[key]
        drawing = asyncio.get_running_loop().run_in_executor(_EASEL, context.run, draw)
        if key:
            self._drawings[key] = drawing
        if len(self._drawings) > _DRAWINGS_KEPT:
            del self._drawings[next(iter(self._drawings))]
        return drawing
