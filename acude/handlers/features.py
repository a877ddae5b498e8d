"""Importing a handler's module is what registers it."""

import pkgutil
from importlib import import_module

from acude import handlers


def load() -> None:
    for module in pkgutil.walk_packages(handlers.__path__, f"{handlers.__name__}."):
        import_module(module.name)
