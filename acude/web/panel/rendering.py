"""Templates, and the headers that every answer of the panel carries."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from acude.i18n import _
from acude.settings import Settings

TEMPLATES = Path(__file__).parent / "templates"


@cache
def environment() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        auto_reload=False,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["_"] = _
    templates.filters["sentence"] = sentence
    return templates


@cache
def compile_folder(folder: str) -> None:
    """Slow, once: call it in a thread, so that no template is compiled in the middle of a call."""
    for name in environment().list_templates(filter_func=lambda name: name.startswith(folder)):
        environment().get_template(name)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def safety_headers(settings: Settings) -> dict[str, str]:
    policy = (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "font-src 'self'; media-src 'self'; form-action 'self'; frame-ancestors 'none'; "
        "base-uri 'none'; "
        f"img-src 'self' data: {_tile_origin(settings)}"
    )
    return {
        "Content-Security-Policy": policy.strip(),
        "X-Content-Type-Options": "nosniff",
        # Some paths hold a secret, and tile servers want to know the site that asks.
        "Referrer-Policy": "strict-origin",
        "Cache-Control": "no-store",
    }


def _tile_origin(settings: Settings) -> str:
    """A policy can name no more than a whole first label as varying."""
    address = urlsplit(settings.map_tiles_url or "")
    host = re.sub(r"^.*\{s\}[^.]*", "*", address.netloc)
    return f"{address.scheme}://{host}" if host else ""
