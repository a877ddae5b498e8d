"""Certificates and proxies, against servers on loopback."""

import ssl
import subprocess

import certifi
from aiohttp import web
from aiohttp.test_utils import TestServer

from acude.demo.simulators.pair import IsolatedSettings
from acude.operations.provider_checks import check_telegram
from acude.storage.bots import BotKey
from tests.support.processes import NOWHERE


async def token_finding(url):
    settings = IsolatedSettings(telegram_api_url=url)
    return (await check_telegram(settings, BotKey(None, "1:a")))[0]


async def test_a_certificate_that_only_certifi_trusts(tmp_path, monkeypatch):
    key, certificate = str(tmp_path / "key.pem"), str(tmp_path / "certificate.pem")
    making = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=here"
    more = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*making.split(), *more], check=True, capture_output=True)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, key)

    async def answer(_request):
        return web.json_response({"ok": True, "result": {"username": "ours"}})

    app = web.Application()
    app.router.add_get("/{rest:.*}", answer)
    server = TestServer(app)
    await server.start_server(ssl=context)
    try:
        url = f"https://127.0.0.1:{server.port}"
        refused = await token_finding(url)
        monkeypatch.setattr(certifi, "where", lambda: certificate)
        trusted = await token_finding(url)
    finally:
        await server.close()

    assert "certificate is not trusted" in refused.text
    assert trusted.text == "@ours"


async def test_a_network_with_only_a_proxy(brigade, monkeypatch):
    # The simulator answers a request for any host, as a proxy would.
    await brigade.stop()
    monkeypatch.setenv("http_proxy", brigade.telegram.url)
    brigade.settings.telegram_api_url = "http://telegram.invalid"
    await brigade.start()

    await brigade.operator.dispatch("10-2 Los Aromos 450")
    assert brigade.phone("ana").got("Los Aromos 450")

    monkeypatch.setenv("http_proxy", NOWHERE)
    assert "the proxy does not answer" in (await token_finding("http://telegram.invalid")).text
