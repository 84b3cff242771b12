"""The last step of every procedure: checks the rule's least ratio, and takes verdicts off blocked points."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from pydantic import BaseModel

from labsys.metrology import conformity
from labsys.metrology.findings import Finding, block, in_order
from labsys.metrology.noise import as_decimal
from labsys.metrology.result import Point, Result
from labsys.metrology.rounding import printed
from labsys.metrology.text import _
from labsys.metrology.worksheet import DecisionRule

ROW = re.compile(r"readings\.(\d+)(?:\.|$)")


def conclude(result: Result, rule: DecisionRule | None) -> None:
    if rule and (rule.kind == "simple" or rule.min_ratio):
        _check_ratio(result, rule.min_ratio)
    if blocked := list(_blocked_points(result)):
        for each in (*blocked, result.summary):
            _clear_verdicts(each)


def _check_ratio(result: Result, least: float | None) -> None:
    ratios = [
        (ratio, point)
        for point in result.points
        for U, limits in point.judged()
        if (ratio := conformity.ratio(Decimal(U), limits)) is not None
    ]
    if not ratios:
        return
    smallest = min(ratio for ratio, _point in ratios)
    result.summary.smallest_ratio = printed(conformity.ratio_as_printed(smallest))
    if least and (short := [point for ratio, point in ratios if ratio < as_decimal(least)]):
        template = _(
            "The limit is only {ratio} times the uncertainty, and the decision rule asks for at least {least}."
        )
        cells = dict.fromkeys(f"readings.{row}" for point in short if (row := _row_of(point)) is not None)
        found = block("ratio-not-met", template, cells, ratio=float(result.summary.smallest_ratio), least=least)
        result.findings = in_order([*result.findings, found])


def _blocked_points(result: Result) -> Iterator[Point]:
    """Yields the points in the rows that a block's cells name or, if it names none, every point."""
    rows: set[int] = set()
    for finding in result.findings:
        if finding.severity != "block" or _only_awaits_readings(finding):
            continue
        if not (named := _rows_in(finding.cells)):
            yield from result.points
            return
        rows |= named
    if rows:
        yield from (point for point in result.points if _row_of(point) in rows)


def _only_awaits_readings(finding: Finding) -> bool:
    """What has been read so far can be judged meanwhile."""
    return finding.code == "incomplete" and all(cell.partition(".")[0] == "readings" for cell in finding.cells)


def _rows_in(cells: Iterable[str]) -> set[int]:
    return {int(match[1]) for cell in cells if (match := ROW.match(cell))}


def _row_of(point: Point) -> int | None:
    return getattr(point, "row", None)


def _clear_verdicts(part: BaseModel) -> None:
    for name, value in vars(part).items():
        if name.endswith("decision") or name == "conformance_probability":
            setattr(part, name, None)
        elif isinstance(value, list):
            for each in value:
                if isinstance(each, BaseModel):
                    _clear_verdicts(each)
