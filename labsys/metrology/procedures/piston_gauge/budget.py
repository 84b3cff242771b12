"""A piston gauge's budget. Each row is stated, follows from the uncertainty of its input, or is the preset's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import cos, fsum, hypot, radians, sqrt

from labsys.metrology.budget import UncertaintyLine
from labsys.metrology.procedures.piston_gauge import rows
from labsys.metrology.procedures.piston_gauge.balance import Balance, Floating
from labsys.metrology.procedures.piston_gauge.worksheet import PistonWorksheet
from labsys.metrology.text import _
from labsys.metrology.units import convert

PPM = 1e-6

# By where a row comes from, and whether it is relative.
NOTES = {
    ("stated", True): _("The laboratory's own, in ppm."),
    ("stated", False): _("The laboratory's own."),
    ("input", True): _("From the uncertainty of its input, in ppm."),
    ("input", False): _("From the uncertainty of its input."),
    ("preset", True): _("Typical, in ppm."),
    ("preset", False): _("Typical."),
}


@dataclass(frozen=True)
class PistonBudgetRow:
    """`u` is in ppm if the row is relative, and otherwise in the worksheet's unit."""

    key: str
    u: float
    relative: bool
    origin: str


@dataclass(frozen=True)
class Budget:
    rows: list[PistonBudgetRow]
    missing: list[str]

    @property
    def relative(self) -> float:
        return PPM * hypot(*(row.u for row in self.rows if row.relative))

    @property
    def absolute(self) -> float:
        return hypot(*(row.u for row in self.rows if not row.relative))

    def u(self, pressure: float) -> float:
        return self.relative * abs(pressure) + self.absolute

    def lines(self, pressure: float) -> Iterator[UncertaintyLine]:
        """Yields lines whose root sum of squares is `u`. The last holds what adding the two kinds of row adds."""
        relative = {row.key for row in self.rows if row.relative}
        for row in self.rows:
            key = f"{row.key}_absolute" if not row.relative and row.key in relative else row.key
            sensitivity = PPM * pressure if row.relative else 1.0
            yield UncertaintyLine(
                key, rows.ROWS[row.key], row.u, sensitivity=sensitivity, note=NOTES[row.origin, row.relative]
            )
        yield UncertaintyLine(
            "linear_sum",
            _("Allowance for a linear sum"),
            sqrt(2 * self.relative * abs(pressure) * self.absolute),
            note=_("The method adds the relative and the absolute part, not their squares."),
        )


def budget_of(balance: Balance, loads: Sequence[Floating], without: Sequence[str] = ()) -> Budget:
    """Builds one budget for all the loads: a row that depends on the load is taken where it is largest."""
    sheet = balance.sheet
    found, missing = [], []
    for key in rows.ROWS:
        if key in rows.NOT_IN_MODE[sheet.method.mode] or key in without:
            continue
        given = _stated(sheet, key) or _from_input(balance, loads, key) or _typical(sheet, key)
        found += given
        if sheet.conditions.medium.liquid and key in rows.HEAD:
            given = [row for row in given if not row.relative]
        if not given and key not in rows.OPTIONAL:
            missing.append(key)
    return Budget(found, missing)


def _stated(sheet: PistonWorksheet, key: str) -> list[PistonBudgetRow]:
    figures = ((sheet.relative_ppm.get(key), True), (sheet.absolute.get(key), False))
    return [PistonBudgetRow(key, u, relative, "stated") for u, relative in figures if u is not None]


def _typical(sheet: PistonWorksheet, key: str) -> list[PistonBudgetRow]:
    preset = sheet.instrument.preset
    if preset is None or (sheet.conditions.medium.liquid and key in rows.HEAD):
        return []
    if key in (ppm := rows.typical_ppm(preset.range, preset.mass_set, sheet.instrument.validity_years)):
        return [PistonBudgetRow(key, ppm[key], True, "preset")]
    pascals = rows.typical_pascals(preset.range, sheet.pascals(sheet.conditions.residual_pressure))
    return [PistonBudgetRow(key, convert(pascals[key], "Pa", sheet.unit), False, "preset")] if key in pascals else []


def _from_input(balance: Balance, loads: Sequence[Floating], key: str) -> list[PistonBudgetRow]:
    sheet = balance.sheet
    u, gravity = getattr(sheet.input_uncertainties, key, None), sheet.conditions.gravity
    if key == "mass":
        return _masses(sheet, loads, u)
    if u is None:
        return []
    if key in ("sensitivity", "surface_tension"):
        pascals = u * (gravity if key == "sensitivity" else 1.0) / balance.unloaded_area
    elif key in rows.HEAD and sheet.conditions.medium.liquid:
        height = 1.0 if key == "height" else abs(sheet.conditions.height)
        pascals = u * height * (sheet.conditions.medium.density or 0.0) * gravity
    else:
        fraction = max((_fraction(balance, load, key, u) for load in loads), default=0.0)
        return [PistonBudgetRow(key, fraction / PPM, True, "input")]
    return [PistonBudgetRow(key, convert(pascals, "Pa", sheet.unit), False, "input")]


def _masses(sheet: PistonWorksheet, loads: Sequence[Floating], usual: float | None) -> list[PistonBudgetRow]:
    """Makes the row of the masses. Weights share a calibration, so their uncertainties add linearly."""
    pieces = [piece for load in loads for piece in load.masses] or sheet.instrument.weights
    if usual is None and not (pieces and all(piece.u is not None for piece in pieces)):
        return []
    sums = [fsum((usual or 0.0) if p.u is None else p.u for p in load.masses) / load.mass for load in loads]
    return [PistonBudgetRow("mass", max(sums, default=0.0) / PPM, True, "input")]


def _fraction(balance: Balance, load: Floating, key: str, u: float) -> float:
    """The part of the pressure that an input's standard uncertainty stands for."""
    instrument, difference = balance.instrument, load.force / load.area
    buoyancy = balance.air_density * fsum(balance.true_mass(each) / each.density for each in load.masses) / load.mass
    per_metre = abs(load.head_per_metre) / (difference + balance.added)
    return {
        "gravity": u / balance.conditions.gravity,
        "air_density": u * buoyancy,
        "mass_density": u * buoyancy,
        "height": u * per_metre,
        "gas_density": u * per_metre * abs(balance.conditions.height),
        "resolution": u / load.mass,
        "piston_temperature": u * abs(instrument.expansion),
        "verticality": (1 - cos(radians(2 * u / 60))) / 2,  # not linear, so it is taken at k = 2 and halved
        "mass_stability": u * len(load.masses) / load.mass,
        "area_stability": u / instrument.area,
        "area": u / instrument.area,
        "deformation": u * difference,
        "expansion": u * abs(balance.warming),
    }[key]
