"""Random secrets, of which only a hash is stored."""

import hashlib
import secrets


def new_secret() -> str:
    """Fits a Telegram start link, and never looks like a command-line flag."""
    return secrets.token_hex(20)


def hash_secret(secret: str) -> str:
    # 160 random bits need no slow hash.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
