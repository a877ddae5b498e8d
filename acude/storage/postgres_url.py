"""A PostgreSQL address as hosting providers give it, in the terms of the driver."""

from typing import Any
from urllib.parse import urlencode

from sqlalchemy import URL

from acude.errors import InvalidError
from acude.i18n import _

_CONNECT_SECONDS = 10
# asyncpg reads these of libpq's parameters from an address, and takes none as an argument.
_IN_ADDRESS = (
    *("sslrootcert", "sslcert", "sslkey", "sslcrl", "sslpassword", "sslnegotiation"),
    *("ssl_min_protocol_version", "ssl_max_protocol_version", "options"),
)
# Acude sets its own, or the driver has nothing like them.
_PASSED_OVER = (
    *("application_name", "fallback_application_name", "client_encoding", "tcp_user_timeout"),
    *("keepalives", "keepalives_idle", "keepalives_interval", "keepalives_count"),
    *("gssencmode", "sslsni", "sslcompression", "load_balance_hosts", "pgbouncer", "supa"),
)
_ARGUMENTS = (
    *("host", "port", "user", "password", "passfile", "ssl", "service", "servicefile"),
    *("target_session_attrs", "krbsrvname", "gsslib", "direct_tls", "database"),
    *("timeout", "prepared_statement_cache_size"),
)


def for_driver(url: URL) -> tuple[URL, dict[str, Any]]:
    """The address less what asyncpg would refuse, and the arguments that stand for that."""
    query = {name: value for name, value in url.query.items() if name not in _PASSED_OVER}
    seconds = str(query.pop("connect_timeout", "0"))
    # The driver cannot bind the channel. The nearest that it offers is to refuse plain text.
    if query.pop("channel_binding", None) == "require":
        query.setdefault("ssl", "require")
    in_address = {name: query.pop(name) for name in _IN_ADDRESS if name in query}
    unknown = [name for name in query if name not in _ARGUMENTS]
    if unknown or not seconds.isdecimal():
        raise InvalidError(
            _(
                "ACUDE_DATABASE_URL: “{name}” cannot be used as it is written.",
                name=unknown[0] if unknown else "connect_timeout",
            )
        )
    arguments: dict[str, Any] = {"timeout": int(seconds) or _CONNECT_SECONDS}
    if in_address:
        arguments["dsn"] = "postgresql://?" + urlencode(in_address, doseq=True)
    return url.set(query=query), arguments
