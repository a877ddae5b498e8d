"""The bridge's end of the link. It only calls outward, so a station needs no open port."""

import contextlib
import hashlib
import http.client
from collections.abc import Collection
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

from pydantic import BaseModel, ValidationError

from acude.dispatch.radio.protocol import (
    HOLD_SECONDS,
    PREFIX,
    Orders,
    OrdersWanted,
    Receipt,
    Report,
)
from acude.dispatch.radio.recordings import MAX_BYTES
from acude.errors import NotAllowedError, RefusalError
from acude.hardware.faults import uptime
from acude.i18n import _

Answer = TypeVar("Answer", bound=BaseModel)

_TIMEOUT_SECONDS = 5


class LinkError(RefusalError):
    """The service did not answer as it should. It may next time."""


class Link:
    def __init__(self, url: str, token: str, folder: Path) -> None:
        self.url = url
        self._token = token
        self._recordings = folder / "recordings"

    def wait_for_orders(self, wanted: OrdersWanted) -> Orders:
        asked_at = uptime()
        answer = self._ask("/orders", wanted, Orders, seconds=HOLD_SECONDS + _TIMEOUT_SECONDS)
        # An answer that was stuck in the network has aged there.
        on_the_way = max(uptime() - asked_at - answer.held_seconds, 0)
        for order in answer.orders:
            order.expires_in -= on_the_way
        return answer

    def report(self, report: Report) -> Receipt:
        return self._ask("/report", report, Receipt, seconds=_TIMEOUT_SECONDS)

    def recording(self, digest: str) -> bytes:
        path = self._recordings / digest
        with contextlib.suppress(OSError):
            if hashlib.sha256(wav := path.read_bytes()).hexdigest() == digest:
                return wav
        wav = self._request("GET", f"/recordings/{digest}", None, _TIMEOUT_SECONDS)
        with contextlib.suppress(OSError):
            self._recordings.mkdir(exist_ok=True)
            path.write_bytes(wav)
        return wav

    def keep_recordings(self, digests: Collection[str]) -> None:
        """Fetch them ahead of any alarm, and forget the rest."""
        with contextlib.suppress(OSError):
            for path in self._recordings.iterdir():
                if path.name not in digests:
                    path.unlink()
        for digest in digests:
            self.recording(digest)

    def _ask(self, path: str, question: BaseModel, kind: type[Answer], *, seconds: float) -> Answer:
        body = self._request("POST", path, question.model_dump_json().encode(), seconds)
        try:
            return kind.model_validate_json(body)
        except ValidationError:
            raise self._failed(_("the answer is not Acude's")) from None

    def _request(self, method: str, path: str, body: bytes | None, seconds: float) -> bytes:
        """No proxy and no redirect: the token goes to this address alone."""
        place = urlsplit(self.url)
        is_secure = place.scheme == "https"
        connect = http.client.HTTPSConnection if is_secure else http.client.HTTPConnection
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        try:
            with contextlib.closing(connect(place.netloc, timeout=_TIMEOUT_SECONDS)) as connection:
                connection.request(method, f"{place.path}{PREFIX}{path}", body, headers)
                connection.sock.settimeout(seconds)
                response = connection.getresponse()
                content = response.read(MAX_BYTES)
        except (OSError, http.client.HTTPException) as error:
            raise self._failed(str(error) or type(error).__name__) from None
        if response.status == 401:
            raise NotAllowedError(
                _(
                    "The service refuses this bridge's token. Get a new one there with: "
                    "acude bridge token NAME"
                )
            )
        if response.status != 200:
            raise self._failed(f"HTTP {response.status}")
        return content

    def _failed(self, cause: str) -> LinkError:
        return LinkError(_("Cannot reach the service at {url}: {cause}", url=self.url, cause=cause))
