"""Customers' complaints, from receipt to answer and free recalibration (ISO/IEC 17025, 7.9)."""
