"""Any other instrument, calibrated by a model that the laboratory has written as a procedure."""
