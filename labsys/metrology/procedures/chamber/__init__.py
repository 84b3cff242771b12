"""Temperature and climatic chambers, after the Czech Metrological Society's procedure KP 2.5.2/01/23."""

from labsys.metrology.procedures import Procedure
from labsys.metrology.procedures.chamber import evaluation, simulation
from labsys.metrology.procedures.chamber.result import ChamberResult, SimulationResult
from labsys.metrology.procedures.chamber.signals import SimulationWorksheet
from labsys.metrology.procedures.chamber.worksheet import ChamberWorksheet

CHAMBER = Procedure(ChamberWorksheet, ChamberResult, evaluation.evaluate)
SIMULATION = Procedure(SimulationWorksheet, SimulationResult, simulation.evaluate)
