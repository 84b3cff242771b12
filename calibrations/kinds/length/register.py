from calibrations.kinds.length.gauge_blocks import GaugeBlocks
from calibrations.kinds.length.hand_tools import Caliper, Micrometer
from calibrations.kinds.length.indicator import DialIndicator
from calibrations.kinds.length.line_scale import LineScale
from calibrations.kinds.length.machine import MachineItem
from calibrations.kinds.length.standards import Comparator, GaugeBlockSet, Machine, SettingStandard

INSTRUMENTS = [Caliper(), Micrometer(), DialIndicator(), LineScale(), MachineItem(), GaugeBlocks()]
STANDARDS = [GaugeBlockSet(), SettingStandard(), Machine(), Comparator()]
