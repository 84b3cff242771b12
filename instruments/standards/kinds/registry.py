"""The kinds of standard, in the order in which they are offered."""

from instruments.standards.kinds.chamber import Hygrometer, SignalSimulator, Thermometer
from instruments.standards.kinds.general import GeneralStandard
from instruments.standards.kinds.length import Comparator, GaugeBlockSet, Machine, SettingStandard
from instruments.standards.kinds.piston import PistonGauge
from instruments.standards.kinds.pressure import PressureStandard

KINDS = [
    PressureStandard(),
    PistonGauge(),
    GaugeBlockSet(),
    SettingStandard(),
    Machine(),
    Comparator(),
    Thermometer(),
    Hygrometer(),
    SignalSimulator(),
    GeneralStandard(),
]
