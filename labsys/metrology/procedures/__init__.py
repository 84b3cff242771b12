"""The registry of procedures. Each is imported when a worksheet first names it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from labsys.metrology.cost import Workload
from labsys.metrology.monte_carlo.model import MeasurementModel
from labsys.metrology.result import Result
from labsys.metrology.worksheet import Worksheet

PROCEDURES = {
    "pressure-gauge": "pressure_gauge:PROCEDURE",
    "piston-gauge": "piston_gauge:PROCEDURE",
    "gauge-block": "length:GAUGE_BLOCK",
    "caliper": "length:CALIPER",
    "micrometer": "length:MICROMETER",
    "dial-indicator": "length:DIAL_INDICATOR",
    "line-scale": "length:LINE_SCALE",
    "length-machine": "length:LENGTH_MACHINE",
    "chamber": "chamber:CHAMBER",
    "chamber-simulation": "chamber:SIMULATION",
    "budget": "budget:PROCEDURE",
}


@dataclass(frozen=True)
class Procedure:
    worksheet: type[Worksheet]
    result: type[Result]
    evaluate: Callable[[Any], Result]
    # The model behind each point in turn, where that is not linear in independent budget lines.
    models: Callable[[Any], Iterator[MeasurementModel]] | None = None
    # For a procedure whose worksheet can make even its plain evaluation slow.
    workload: Callable[[Any], Workload] | None = None


def load(name: str) -> Procedure:
    return resolve_name(f"{__name__}.{PROCEDURES[name]}")
