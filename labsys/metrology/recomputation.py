"""Evaluates a stored worksheet again, and says how the result differs from the stored one, and why."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from labsys.metrology import corrections
from labsys.metrology.corrections import REFUSED, Correction, Data
from labsys.metrology.engine import evaluate
from labsys.metrology.errors import WorksheetError

# Another processor or a later numpy may differ in the last bits. Printed figures must agree exactly.
RELATIVE_TOLERANCE = 1e-7
# Not results: prose that a later engine may word anew, and degrees of freedom, which tell only through k.
NOT_COMPARED = {"engine_version", "findings", "note", "label", "dof"}
PRINTED = re.compile(
    rf"{REFUSED}|findings\..*|points|.*\breported\b.*|.*(decision|accredited|limited_by|coverage|order)"
)


@dataclass(frozen=True)
class Difference:
    path: str
    words: str

    @property
    def is_printed(self) -> bool:
        """Whether a certificate shows it."""
        return PRINTED.fullmatch(self.path) is not None


@dataclass(frozen=True)
class Recomputation:
    """`result` is None if the worksheet is now refused. `unexplained` are the differences that no correction covers."""

    result: Data | None
    differences: list[Difference]
    corrections: list[Correction]
    unexplained: list[Difference]


def recompute(worksheet: Data, stated: Data) -> Recomputation:
    result = None
    try:
        result = evaluate(worksheet).model_dump(mode="json")
        found = [*_new_blocks(stated, result), *differences(stated, result)]
    except WorksheetError as error:
        found = [Difference(REFUSED, f"the engine refuses it: {error}")]
    explaining = [
        each
        for each in corrections.since(str(stated.get("engine_version")))
        if any(each.explains(one.path) for one in found) and each.concerns(worksheet, result or {})
    ]
    # One that can move any figure is named only if those of narrower reach leave something open.
    narrow = [each for each in explaining if corrections.FIGURES not in each.paths]
    if all(any(each.explains(one.path) for each in narrow) for one in found):
        explaining = narrow
    unexplained = [one for one in found if not any(each.explains(one.path) for each in explaining)]
    return Recomputation(result, found, explaining, unexplained)


def _new_blocks(stated: Data, computed: Data) -> Iterator[Difference]:
    known = {each["code"] for each in stated.get("findings", ()) if each["severity"] == "block"}
    for each in computed["findings"]:
        if each["severity"] == "block" and each["code"] not in known:
            yield Difference(f"findings.{each['code']}", f"the engine blocks it: {each['message']}")


def differences(stated: Any, computed: Any, path: str = "", scale: float = 0) -> Iterator[Difference]:
    """What a later engine adds to a result is no difference. `scale` is the size of the figures around this one."""
    within = f"{path}." if path else ""
    if isinstance(stated, dict) and isinstance(computed, dict):
        scale = max((abs(value) for name, value in computed.items() if _is_figure(name, value)), default=scale)
        skipped = NOT_COMPARED | _not_yet_stated(stated)
        for name in [name for name in stated if name not in skipped]:
            yield from differences(stated[name], computed.get(name), f"{within}{name}", scale)
    elif isinstance(stated, list) and isinstance(computed, list) and len(stated) == len(computed):
        for index, pair in enumerate(zip(stated, computed, strict=True)):
            yield from differences(pair[0], pair[1], f"{within}{index}", scale)
    elif stated != computed and not _close(stated, computed, scale):
        yield Difference(path, f"the file has {_brief(stated)}, and the engine gives {_brief(computed)}")


def _not_yet_stated(point: Data) -> set[str]:
    """Names the keys that engine 1.0 left unstated: for a fixed k, the probability and the distribution."""
    return {"coverage", "coverage_probability"} if point.get("coverage_probability", 0) is None else set()


def _is_figure(name: str, value: Any) -> bool:
    return isinstance(value, float) and name not in NOT_COMPARED


def _close(stated: Any, computed: Any, scale: float) -> bool:
    floats = isinstance(stated, float) and isinstance(computed, float)
    return floats and math.isclose(stated, computed, rel_tol=RELATIVE_TOLERANCE, abs_tol=1e-12 * scale)


def _brief(value: Any) -> str:
    return f"{len(value)} entries" if isinstance(value, list | dict) else json.dumps(value)[:60]
