"""Finds the services and models that a view uses, by following the names in its byte code.

It follows functions, classes, closures and collections, but not a method of an object that is only known at run time.
"""

import dis
import inspect
import sys
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType

from django.db.models import Model, QuerySet

ROOT = Path(__file__).parents[2]


@cache
def is_our_module(name):
    return any((ROOT / name.partition(".")[0]).glob("__init__.py")) and name in sys.modules


def is_service(thing):
    """A service is a public function that acts for someone, whom it takes as its first parameter, `actor`."""
    public = type(thing) is FunctionType and not thing.__name__.startswith("_")
    return public and thing.__code__.co_varnames[:1] == ("actor",)


def is_model(thing):
    return issubclass(type(thing), type) and issubclass(thing, Model)


def globals_named(code, namespace):
    """What the code names in its module, with `module.attribute` resolved."""
    named = None
    for instruction in dis.get_instructions(code):
        if instruction.opname == "EXTENDED_ARG":
            continue
        if instruction.opname == "LOAD_GLOBAL":
            named = namespace.get(instruction.argval)
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD") and type(named) is ModuleType:
            named = vars(named).get(instruction.argval)
        else:
            named = None
        yield named
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from globals_named(constant, namespace)


@cache
def used_by_function(function):
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    ours = is_our_module(function.__globals__.get("__name__", ""))
    return [*enclosed, *(globals_named(function.__code__, function.__globals__) if ours else ())]


def used_by(thing):
    kind = type(thing)  # `isinstance` would evaluate lazy objects.
    if kind is FunctionType:
        return used_by_function(thing)
    if kind in (list, tuple, set, frozenset):
        return thing
    if kind is dict:
        return thing.values()
    if kind in (staticmethod, classmethod, MethodType):
        return [thing.__func__]
    if kind is partial:
        return [thing.func, thing.args, thing.keywords]
    if kind is cached_property:
        return [thing.func]
    if kind is property:
        return [thing.fget]
    if issubclass(kind, QuerySet):
        return [thing.model]
    if issubclass(kind, type):
        return [
            each for base in inspect.getmro(thing) if is_our_module(base.__module__) for each in vars(base).values()
        ]
    return []


def services_and_models(*views, through_services=False):
    """Those that the views use themselves or through helpers, and optionally those that their services use."""
    found, seen, waiting = set(), {}, list(views)
    while waiting:
        thing = waiting.pop()
        if id(thing) in seen:
            continue
        seen[id(thing)] = thing
        if is_model(thing) or is_service(thing):
            found.add(thing)
        if not (is_model(thing) or (is_service(thing) and not through_services)):
            waiting.extend(used_by(thing))
    return found
