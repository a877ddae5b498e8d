"""Logging to standard error, with secrets removed from messages and tracebacks alike."""

import json
import logging
import re
from collections.abc import Iterable
from datetime import UTC, datetime

# A department's own bot token is in no setting, so it is known by its form.
_BOT_TOKEN = re.compile(r"\d{5,}(?::|%3A)[\w-]{30,}|(?<=/bot)\d+(?::|%3A)[\w-]+", re.ASCII)


def redact(text: str, secrets: Iterable[str]) -> str:
    for secret in secrets:
        # Inside a URL, the colon of a bot token may be percent-encoded.
        text = text.replace(secret, "[secret]").replace(secret.replace(":", "%3A"), "[secret]")
    return _BOT_TOKEN.sub("[secret]", text)


class RedactingFormatter(logging.Formatter):
    def __init__(self, secrets: Iterable[str]) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")
        self._secrets = list(secrets)

    def format(self, record: logging.LogRecord) -> str:
        return redact(super().format(record), self._secrets)


class JsonFormatter(RedactingFormatter):
    """One object a line. Secrets are removed first, since escaping could disguise them."""

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps({name: redact(text, self._secrets) for name, text in entry.items()})


def configure_logging(
    secrets: Iterable[str], *, level: int = logging.INFO, as_json: bool = False
) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter((JsonFormatter if as_json else RedactingFormatter)(secrets))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("acude").setLevel(level)
    logging.captureWarnings(True)
