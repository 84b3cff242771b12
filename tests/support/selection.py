"""Which tests get the marker `slow`, so that `make test-fast` leaves them out.

The marker follows from what a test uses, so that no list of files has to be kept. A test may also carry it itself.
"""

import inspect
from functools import cache
from types import CodeType, FunctionType, ModuleType

import pytest

# Names of fixtures, functions and modules. These start a program, or typeset or read a PDF.
SLOW = {"served", "chromium", "Server", "Process", "subprocess", "postgresql", "pdf", "weasyprint"}
# Pages and API routes take several times as long as the services behind them.
SLOW_WITH_A_DATABASE = {"browser", "api", "client", "Client", "APIClient"}


def uses_the_database(item):
    return bool({"db", "transactional_db"} & {*item.fixturenames} or item.get_closest_marker("django_db"))


def names_in(code):
    nested = (names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return {*code.co_names}.union(*nested)


@cache
def names_used_by(function):
    """The names in a function, and in the test helpers that it names."""
    names, seen, waiting = set(), set(), [function]
    while waiting:
        helper = waiting.pop()
        if type(helper) is type:
            waiting += [each for each in vars(helper).values() if type(each) is FunctionType]
            continue
        own = names_in((helper := inspect.unwrap(helper)).__code__)
        names |= own
        named = [helper.__globals__.get(name) for name in own]
        modules = [each for each in named if type(each) is ModuleType]
        for each in [*named, *(vars(module).get(name) for module in modules for name in own)]:
            if type(each) in (FunctionType, type) and each.__module__.startswith("tests.") and each not in seen:
                seen.add(each)
                waiting.append(each)
    return names


def is_slow(item):
    if not isinstance(item, pytest.Function):
        return False
    names = {*item.fixturenames, *names_used_by(item.function)}
    for name, definitions in item._fixtureinfo.name2fixturedefs.items():
        if name != "lab" and definitions[-1].func.__module__.startswith("tests.") and not name.startswith("django_"):
            names |= names_used_by(definitions[-1].func)
    return bool(names & SLOW or (uses_the_database(item) and names & SLOW_WITH_A_DATABASE))
