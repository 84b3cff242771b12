"""The kinds of instrument, in the order in which they are offered."""

from calibrations.kinds.base import Kind
from calibrations.kinds.budget.instrument import BudgetKind
from calibrations.kinds.chamber.chamber import ClimaticChamber
from calibrations.kinds.chamber.simulation import ChamberDisplay
from calibrations.kinds.length.gauge_blocks import GaugeBlocks
from calibrations.kinds.length.hand_tools import Caliper, Micrometer
from calibrations.kinds.length.indicator import DialIndicator
from calibrations.kinds.length.line_scale import LineScale
from calibrations.kinds.length.machine import MachineItem
from calibrations.kinds.pressure.gauge import PressureGauge

KINDS: list[Kind] = [
    PressureGauge(),
    Caliper(),
    Micrometer(),
    DialIndicator(),
    LineScale(),
    MachineItem(),
    GaugeBlocks(),
    ClimaticChamber(),
    ChamberDisplay(),
    BudgetKind(),
]
