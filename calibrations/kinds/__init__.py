"""Each kind of calibration as its users meet it: fields, grid, worksheet and result tables."""
