"""Runs the JavaScript's own tests, with Node's test runner."""

import subprocess
from pathlib import Path

import pytest

from tests.support.processes import program


@pytest.mark.parametrize("script", sorted(Path(__file__).parent.glob("*.test.js")), ids=lambda script: script.name)
def test_a_scripts_tests_pass(script):
    done = subprocess.run([program("node"), "--test", script], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
