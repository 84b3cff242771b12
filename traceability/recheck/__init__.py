"""Finds the issued certificates that a corrected engine evaluates differently (ISO/IEC 17025, 7.10)."""
