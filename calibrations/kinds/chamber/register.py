from calibrations.kinds.chamber.chamber import ClimaticChamber
from calibrations.kinds.chamber.simulation import ChamberDisplay
from calibrations.kinds.chamber.standards import Hygrometer, SignalSimulator, Thermometer

INSTRUMENTS = [ClimaticChamber(), ChamberDisplay()]
STANDARDS = [Thermometer(), Hygrometer(), SignalSimulator()]
