"""Who may use each route, by its name. A method before the name overrides the entry for that method.

Each module here has an `ALLOWED` for one part of the product. Its `RECORDS` may map a pattern of route names to a
function of the test laboratory that makes the record which such a route's `pk` names.
"""

from importlib import import_module
from pkgutil import iter_modules

from django.urls import URLResolver, get_resolver

_MODULES = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
ALLOWED = {key: roles for module in _MODULES for key, roles in getattr(module, "ALLOWED", {}).items()}
RECORDS = {key: make for module in _MODULES for key, make in getattr(module, "RECORDS", {}).items()}


def routes(patterns=None, namespace=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, f"{each.namespace}:" if each.namespace else namespace)
        else:
            yield namespace + each.name, each
