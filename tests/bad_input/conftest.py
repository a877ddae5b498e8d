import os
import socket
from urllib.parse import urlsplit

import pytest

from tests.support.busy_day import live_a_busy_day
from tests.support.databases import POSTGRES_URL


@pytest.fixture(scope="session")
def effort():
    """To explore, set ACUDE_TEST_EFFORT: it multiplies the number of examples."""
    return int(os.environ.get("ACUDE_TEST_EFFORT", "1"))


@pytest.fixture
async def busy(brigade, monkeypatch):
    """A busy brigade. A lookup or connection to anything but its own servers fails the test."""
    await live_a_busy_day(brigade)
    urls = (brigade.url, brigade.telegram.url, brigade.twilio.url, POSTGRES_URL)
    ours = {(urlsplit(url).hostname, urlsplit(url).port) for url in urls if url}
    strays = []
    connect, look_up = socket.socket.connect, socket.getaddrinfo

    def check(address):
        if address not in ours:
            strays.append(address)
            raise PermissionError(address)

    monkeypatch.setattr(socket.socket, "connect", lambda s, to: check(to[:2]) or connect(s, to))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *a, **k: check(a[:2]) or look_up(*a, **k))
    yield brigade
    assert strays == []
