"""The way to a provider: whose certificates are trusted, through which proxy, and what failed.

aiohttp by itself ignores certifi's roots, and Python on macOS and some Windows machines has no
others. Its own reading of the proxy variables costs a thread at each request.
"""

import ssl
from functools import cache
from typing import Any
from urllib.request import getproxies, proxy_bypass

import aiohttp
import certifi
from yarl import URL

# The request never left.
NOT_CONNECTED = (
    aiohttp.ClientConnectorError,
    aiohttp.ConnectionTimeoutError,
    aiohttp.ClientHttpProxyError,
)
_THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")


@cache
def _trusting(bundle: str) -> ssl.SSLContext:
    """The system's roots, or those of SSL_CERT_FILE, and the bundle's too."""
    context = ssl.create_default_context()
    context.load_verify_locations(bundle)
    return context


def _proxy_to(url: URL) -> str | None:
    if not url.host or url.host in _THIS_COMPUTER or proxy_bypass(url.host):
        return None
    proxies = getproxies()
    proxy = proxies.get(url.scheme) or proxies.get("all")
    if proxy and "://" not in proxy:
        return f"http://{proxy}"
    # aiohttp speaks no SOCKS.
    return proxy if proxy and proxy.startswith("http") else None


def client_session(url: str, **options: Any) -> aiohttp.ClientSession:
    """A session for the service at that address."""
    address = URL(url)
    trust = _trusting(certifi.where()) if address.scheme == "https" else True
    return aiohttp.ClientSession(
        # Each bot holds a connection open, so the default limit would starve the pages.
        connector=aiohttp.TCPConnector(limit=0, ssl=trust),
        cookie_jar=aiohttp.DummyCookieJar(),
        proxy=_proxy_to(address),
        **options,
    )


def why_unreachable(error: Exception) -> str:
    """Name the failure. The error's own text may quote an address that holds a token."""
    match error:
        case aiohttp.ClientConnectorCertificateError():
            detail = getattr(error.certificate_error, "verify_message", "unverified")
            return f"cannot connect (its certificate is not trusted: {detail})"
        case aiohttp.ClientHttpProxyError():
            return f"cannot connect (the proxy answered HTTP {error.status})"
        case aiohttp.ClientProxyConnectionError():
            return "cannot connect (the proxy does not answer)"
        case aiohttp.ClientConnectorDNSError():
            return "cannot connect (its name is not found in DNS)"
    ending = "cannot connect" if isinstance(error, NOT_CONNECTED) else "no reply"
    return f"{ending} ({type(error).__name__})"
