"""What each version of the engine corrected, so that an older result's difference from today's can be explained."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from labsys.metrology.text import _

Data = dict[str, Any]

# Every verdict, and what goes with one.
VERDICTS = r".*(decision|conformance_probability)"
FIGURES = r"(points|summary)(\..*)?"
# The path of a difference if the worksheet is refused as a whole.
REFUSED = "worksheet"
TURNS = re.compile(r"rps|turn|revolution|cycle")


@dataclass(frozen=True)
class Correction:
    """`paths` matches each path of a result that it can change.

    `concerns` takes a worksheet and today's result, which is empty if the worksheet is refused.
    """

    code: str
    version: str
    description: str
    paths: str
    concerns: Callable[[Data, Data], bool]
    # It changes no value, uncertainty, verdict or accreditation, so the certificate's results still hold.
    minor: bool = False

    def explains(self, path: str) -> bool:
        return re.fullmatch(self.paths, path) is not None


def version_key(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"\d{1,9}", version))


def since(version: str) -> list[Correction]:
    return [each for each in CORRECTIONS if version_key(each.version) > version_key(version)]


def _blocked_by(code: str) -> Callable[[Data, Data], bool]:
    return lambda _sheet, result: any(each["code"] == code for each in result.get("findings", ()))


def _failing(*requirements: str) -> Callable[[Data, Data], bool]:
    return lambda _sheet, result: "fail" in map(result.get("summary", {}).get, requirements)


def _of(procedure: str) -> Callable[[Data, Data], bool]:
    return lambda sheet, _result: sheet["procedure"] == procedure


def _standards(sheet: Data) -> list[Data]:
    return list(sheet.get("standards") or ())


def _shares_a_role(sheet: Data, _result: Data) -> bool:
    return any(count > 1 for count in Counter(each["role"] for each in _standards(sheet)).values())


def _has_a_long_validity(sheet: Data, _result: Data) -> bool:
    pistons = [each["piston"]["instrument"] for each in _standards(sheet) if each.get("piston")]
    return any((each.get("validity_years") or 1) > 1 for each in pistons)


def _units(sheet: Data) -> list[str]:
    """Lists the units of an own model whose inputs have any."""
    own = [each["unit"] for each in (*(sheet.get("inputs") or {}).values(), *_standards(sheet)) if each.get("unit")]
    return [*own, sheet["unit"]] if own and sheet["procedure"] == "budget" else []


CORRECTIONS = [
    Correction(
        "gauge-checks",
        "1.1",
        _("A failed check of the zero or the pointer fails a pressure gauge."),
        r"summary\.decision",
        _failing("zero_decision", "pointer_decision"),
    ),
    Correction(
        "gauge-direction",
        "1.1",
        _("Where a gauge's mean error is reported, either direction's error over the limit fails it."),
        r"summary\.decision",
        _failing("direction_decision"),
    ),
    Correction(
        "printed-mean",
        "1.1",
        _("A printed mean is rounded from the readings, and is not rebuilt from the rounded error."),
        r"points\.\d+\.reported\.(indication|reference|measured|inputs\..*)",
        lambda sheet, _result: not sheet["procedure"].startswith("chamber"),
        minor=True,
    ),
    Correction(
        "standard-range",
        "1.1",
        _("A standard may be read beyond an end of its range by at most 0.5 % of that end."),
        rf"findings\.standard-out-of-range|{VERDICTS}",
        _blocked_by("standard-out-of-range"),
    ),
    Correction(
        "narrowest-standard",
        "1.1",
        _("Of several standards in one role, a point takes the narrowest that covers it."),
        rf"findings\.standard-ambiguous|{FIGURES}",
        _shares_a_role,
    ),
    Correction(
        "piston-preset",
        "1.1",
        _("A piston gauge's typical uncertainties hold only for the piston and the mass set that they are for."),
        rf"findings\.preset-mismatch|{VERDICTS}",
        _blocked_by("preset-mismatch"),
    ),
    Correction(
        "piston-stability",
        "1.1",
        _("A piston gauge's typical stability grows with a validity of over a year."),
        FIGURES,
        _has_a_long_validity,
    ),
    Correction(
        "place-humidity",
        "1.1",
        _("The uncertainty of a chamber's humidity at each place includes both temperature sensors."),
        r"points\.\d+\.(sensors\.\d+\.(U|decision|reported\..*)|tolerance_decision)|summary\.(tolerance_)?decision",
        lambda _sheet, result: any(each.get("quantity") == "humidity" for each in result.get("points", ())),
    ),
    Correction(
        "coverage-not-95",
        "1.1",
        _("A result whose coverage probability is not about 95 % is not accredited."),
        r"points\.\d+\.accredited",
        lambda sheet, _result: bool(sheet.get("coverage")),
    ),
    Correction(
        "limit-digits",
        "1.1",
        _("An own model's limit is printed to a few digits, rounded inwards."),
        r"points\.\d+\.reported\.(mpe|lower|upper)",
        _of("budget"),
        minor=True,
    ),
    Correction(
        "revolutions",
        "1.1",
        _("A revolution is not taken as 2π where it counts as one."),
        FIGURES,
        lambda sheet, _result: any(map(TURNS.search, _units(sheet))),
    ),
    Correction(
        "unlike-quantities",
        "1.1",
        _("Different quantities of one dimension, such as Hz and rad/s or Gy and Sv, are not interchanged."),
        REFUSED,
        lambda sheet, _result: bool(_units(sheet)),
    ),
]
