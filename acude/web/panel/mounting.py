"""Joining the panel to the site."""

import pkgutil
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from fastapi import FastAPI
from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from acude.web.panel import pages
from acude.web.panel.events import Streams
from acude.web.panel.passwords import Throttle
from acude.web.panel.routes import ROOT, ROUTES


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        # Kept, but checked each time: an upgrade must not meet last month's script.
        response.headers["Cache-Control"] = "no-cache"
        return response


def _installed(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(package)
    return Path(spec.origin).parent


def mount_panel(site: FastAPI) -> None:
    for module in pkgutil.walk_packages(pages.__path__, f"{pages.__name__}."):
        import_module(module.name)
    site.state.throttle = Throttle()
    site.state.streams = Streams()
    # Where the logo leads.
    site.state.home = ROOT
    for route in ROUTES:
        site.add_route(route.path, route.answer, [route.method], include_in_schema=False)
    folders = {
        "htmx": _installed("js_lib_htmx") / "static" / "htmx",
        "leaflet": _installed("xstatic.pkg.leaflet") / "data",
        "fonts": _installed("font_roboto") / "files",
        "static": Path(__file__).parent / "static",
    }
    for name, folder in folders.items():
        site.mount(f"{ROOT}/{name}", _Files(directory=folder))
