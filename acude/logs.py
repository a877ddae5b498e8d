"""Logging to standard error, with secrets removed from messages and tracebacks alike."""

import logging
from collections.abc import Iterable


def redact(text: str, secrets: Iterable[str]) -> str:
    for secret in secrets:
        # Inside a URL, the colon of a bot token may be percent-encoded.
        text = text.replace(secret, "[secret]").replace(secret.replace(":", "%3A"), "[secret]")
    return text


class RedactingFormatter(logging.Formatter):
    def __init__(self, secrets: Iterable[str]) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")
        self._secrets = list(secrets)

    def format(self, record: logging.LogRecord) -> str:
        return redact(super().format(record), self._secrets)


def configure_logging(secrets: Iterable[str], *, level: int = logging.INFO) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(RedactingFormatter(secrets))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("acude").setLevel(level)
    logging.captureWarnings(True)
