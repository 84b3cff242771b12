from instruments.models.customers import Customer
from instruments.models.equipment import Instrument, Standard, StandardCalibration

__all__ = ["Customer", "Instrument", "Standard", "StandardCalibration"]
