from instruments.models.customers import Customer
from instruments.models.imports import RegisterImport
from instruments.models.instruments import Instrument
from instruments.models.standards import Standard, StandardCalibration

__all__ = ["Customer", "Instrument", "RegisterImport", "Standard", "StandardCalibration"]
