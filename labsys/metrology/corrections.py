"""What each version of the engine corrected, so that an older result's difference from today's can be explained."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from labsys.metrology.text import _

Data = dict[str, Any]

# Every verdict, and what goes with one.
VERDICTS = r".*(decision|conformance_probability)"


@dataclass(frozen=True)
class Correction:
    """`paths` matches each path of a result that it can change, in a worksheet and a new result that it `concerns`."""

    code: str
    version: str
    description: str
    paths: str
    concerns: Callable[[Data, Data], bool]

    def explains(self, path: str) -> bool:
        return re.fullmatch(self.paths, path) is not None


def version_key(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"\d{1,9}", version))


def since(version: str) -> list[Correction]:
    return [each for each in CORRECTIONS if version_key(each.version) > version_key(version)]


def _blocks(*codes: str) -> Callable[[Data, Data], bool]:
    return lambda _sheet, result: any(each["code"] in codes for each in result.get("findings", ()))


CORRECTIONS = [
    Correction(
        "coverage-not-95",
        "1.1",
        _("A result whose coverage probability is not about 95 % is not accredited."),
        r"points\.\d+\.accredited",
        lambda sheet, _result: bool(sheet.get("coverage")),
    ),
    Correction(
        "standard-range",
        "1.1",
        _("A standard may be read beyond an end of its range by 0.5 % of that end at most."),
        rf"findings\.standard-out-of-range|{VERDICTS}",
        _blocks("standard-out-of-range"),
    ),
]
