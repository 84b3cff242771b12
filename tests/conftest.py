"""Which tests run, and in what order."""

import os

import pytest
from django.db import connection
from hypothesis.internal.conjecture import providers

from tests.support.processes import shared_folder
from tests.support.selection import is_slow, uses_the_database

pytest_plugins = ["tests.support.fixtures", "tests.support.bench", "tests.support.doctests"]

# Hypothesis mixes in the constants of whichever of our modules are loaded. Its examples would then depend on what ran
# before in the same process, whatever the seed.
pytest.MonkeyPatch().setattr(providers, "is_local_module_file", lambda path: False)

# Each process takes the next file when it is free. The long files go first, so that all end at about the same time.
FIRST = (
    "faults/",
    "browser/test_bench",
    "served/test_installation",
    "test_access.py",
    "test_api_schema.py",
    "backup/",
    "served/",
    "browser/",
    "certificates/",
    "traceability/",
    "quality/",
)


# These test rights, typesetting and shapes, whatever the database, and are slow.
ONE_DATABASE = (
    "test_access.py::test_each_route",
    "test_api_schema.py",
    "test_czech.py",
    "test_dcc_export.py",
    "test_document.py",
    "test_labels.py",
)
# These call every route. Tracing them is slow, and would count as covered what they run without checking its result.
UNTRACED = ("test_access.py::test_each_route", "test_api_schema.py::test_each_operation")


def pytest_configure(config):
    """Makes a folder for what all the processes of this run share."""
    if not hasattr(config, "workerinput"):
        os.environ["TESTS_SHARED_DIR"] = str(shared_folder())


def turn(item):
    return next((index for index, start in enumerate(FIRST) if f"/{start}" in item.nodeid), len(FIRST))


def is_in(item, names):
    return any(f"/{name}" in item.nodeid for name in names)


def runs_on_postgresql(item):
    return uses_the_database(item) and not is_in(item, ONE_DATABASE)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if is_slow(item) or (uses_the_database(item) and is_in(item, ONE_DATABASE)):
            item.add_marker("slow")
        if is_in(item, UNTRACED):
            item.add_marker("no_cover")
    yield
    if connection.vendor == "postgresql":
        config.hook.pytest_deselected(items=[item for item in items if not runs_on_postgresql(item)])
        items[:] = filter(runs_on_postgresql, items)
    items.sort(key=turn)
