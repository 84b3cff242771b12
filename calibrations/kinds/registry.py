"""The fields of measurement. Each is a package here, whose `register` module lists its kinds."""

from importlib import import_module

from instruments.kinds import INSTRUMENT_KINDS, STANDARD_KINDS

FIELDS = ("pressure", "length", "chamber", "model")


def install() -> None:
    for field in FIELDS:
        listed = import_module(f"calibrations.kinds.{field}.register")
        INSTRUMENT_KINDS.add(*listed.INSTRUMENTS)
        STANDARD_KINDS.add(*listed.STANDARDS)
