"""A web system for ISO/IEC 17025 calibration laboratories."""

__version__ = "0.2.0"
