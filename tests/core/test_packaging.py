"""The wheel and the container image hold every app."""

import tomllib
from pathlib import Path

from django.conf import settings

ROOT = Path(__file__).parents[2]


def test_the_wheel_and_the_image_are_built_from_every_app():
    own = {name.partition(".")[0] for name in settings.INSTALLED_APPS if (ROOT / name.partition(".")[0]).is_dir()}
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    assert set(wheel["packages"]) == own
    assert {f"!{name}" for name in own} <= set((ROOT / ".dockerignore").read_text().splitlines())
