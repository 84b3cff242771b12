"""The rows of a piston gauge's budget, and their typical values (M. Bair's analysis of the DH Instruments PG7000)."""

from labsys.metrology.text import _

ROWS = {
    "mass": _("Masses"),
    "gravity": _("Local gravity"),
    "air_density": _("Density of the air"),
    "mass_density": _("Density of the weights"),
    "height": _("Height of the head"),
    "gas_density": _("Density of the medium"),
    "resolution": _("Resolution of the load"),
    "piston_temperature": _("Temperature of the piston"),
    "verticality": _("Verticality"),
    "mass_stability": _("Stability of the masses"),
    "area_stability": _("Stability of the area"),
    "area": _("Effective area"),
    "linearity": _("Linearity"),
    "deformation": _("Elastic deformation"),
    "expansion": _("Thermal expansion"),
    "repeatability": _("Repeatability"),
    "sensitivity": _("Sensitivity"),
    "vacuum": _("Residual pressure"),
    "barometer": _("Barometer"),
    "surface_tension": _("Surface tension"),
}
OPTIONAL = ("surface_tension",)
HEAD = ("height", "gas_density")
YEARLY = ("mass_stability", "area_stability")
NOT_IN_MODE = {
    "gauge": ("vacuum", "barometer"),
    "absolute-barometer": ("vacuum",),
    "absolute-vacuum": ("air_density", "mass_density", "barometer"),
}

COMMON_PPM = {
    **{"mass": 2.5, "gravity": 2.5, "air_density": 0.35, "mass_density": 2.6, "height": 0.28, "gas_density": 0.21},
    **{"resolution": 0.6, "piston_temperature": 0.5, "verticality": 0.1, "mass_stability": 1.0, "area_stability": 2.0},
}
PISTON_PPM = {
    "10 kPa/kg": {"area": 7.5, "expansion": 0.25, "repeatability": 1.0},
    "50 kPa/kg": {"area": 10.0, "expansion": 0.22, "repeatability": 1.5},
    "200 kPa/kg": {"area": 12.5, "expansion": 0.22, "repeatability": 2.5},
}
MASS_SET_PPM = {
    ("10 kPa/kg", 35): {"linearity": 1.0, "deformation": 0.09},
    ("10 kPa/kg", 55): {"linearity": 1.5, "deformation": 0.15},
    ("50 kPa/kg", 35): {"linearity": 1.5, "deformation": 0.15},
    ("50 kPa/kg", 55): {"linearity": 2.5, "deformation": 0.23},
    ("200 kPa/kg", 35): {"linearity": 2.5, "deformation": 0.82},
    ("200 kPa/kg", 55): {"linearity": 5.0, "deformation": 1.29},
}
SENSITIVITY_PA = {"10 kPa/kg": 0.06, "50 kPa/kg": 0.29, "200 kPa/kg": 1.2}


def typical_ppm(piston: str, mass_set: int, years: float = 1.0) -> dict[str, float]:
    stability = {key: COMMON_PPM[key] * max(years, 1.0) for key in YEARLY}
    return COMMON_PPM | stability | PISTON_PPM[piston] | MASS_SET_PPM[piston, mass_set]


def typical_pascals(piston: str, residual_pascals: float) -> dict[str, float]:
    return {"sensitivity": SENSITIVITY_PA[piston], "vacuum": max(0.05, 0.05 * residual_pascals), "barometer": 5.0}
