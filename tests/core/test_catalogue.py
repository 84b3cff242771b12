"""The Czech catalogue is whole and current. `make messages` brings it up to date."""

import ast
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from babel.messages.mofile import read_mo
from babel.messages.pofile import read_po

from tests.support.processes import program

ROOT = Path(__file__).parents[2]
PO = Path("labsys/locale/cs/LC_MESSAGES/django.po")
PACKAGES = ("labsys", "instruments", "calibrations", "certificates", "traceability", "quality", "portal")
PLACEHOLDER = re.compile(r"%\(\w+\)[sd]|%[sd%]|\{\w+(?::\w+)?\}|</?\w+>")


def forms(text):
    return (text,) if isinstance(text, str) else tuple(text)


def entries(catalogue):
    return [message for message in catalogue if message.id]


def keys(catalogue):
    return {(message.context, forms(message.id)) for message in entries(catalogue)}


def read(path):
    return read_po(io.BytesIO(path.read_bytes()))


@pytest.fixture(scope="module")
def catalogue():
    return read(ROOT / PO)


def test_every_string_is_translated(catalogue):
    assert [each.id for each in entries(catalogue) if each.fuzzy or not all(forms(each.string))] == []
    assert not catalogue.obsolete


def test_a_translation_keeps_its_placeholders(catalogue):
    def changed(message):
        wanted = [set(PLACEHOLDER.findall(text)) for text in forms(message.id)]
        first, *others = (set(PLACEHOLDER.findall(text)) for text in forms(message.string))
        return first not in wanted or any(each != wanted[-1] for each in others)

    assert [each.id for each in entries(catalogue) if changed(each)] == []


def test_the_compiled_catalogue_is_current(catalogue):
    compiled = read_mo(io.BytesIO((ROOT / PO).with_suffix(".mo").read_bytes()))
    found = {(each.context, forms(each.id)): forms(each.string) for each in entries(compiled)}
    assert found == {(each.context, forms(each.id)): forms(each.string) for each in entries(catalogue)}


def test_the_catalogue_has_the_strings_of_the_source_and_no_others(catalogue, tmp_path):
    program("xgettext")
    ignored = shutil.ignore_patterns("migrations", "*.pyc.*")  # Another process may be about to rename such a file.
    for folder in (*PACKAGES, "templates", "scripts"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=ignored)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "PYTHONPATH": str(tmp_path)}
    subprocess.run([tmp_path / "scripts/messages"], cwd=tmp_path, env=environment, check=True)
    assert keys(read(tmp_path / PO)) == keys(catalogue)


def test_no_marked_string_escapes_xgettext(catalogue):
    """It misses what is inside an f-string, and misreads an escaped character."""
    marked = {
        call.args[0].value
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        for call in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("_", "gettext", "gettext_lazy")
        if isinstance(call.args[0], ast.Constant)
    }
    assert marked - {each.id for each in entries(catalogue) if not each.context} == set()
