"""Propagation of distributions by Monte Carlo (JCGM 101). Only `simulation` and `draws` import numpy."""
