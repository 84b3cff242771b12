"""A certificate's tables as DCC lists. Each figure is the one that its cell prints, so the two cannot differ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from django.utils.translation import gettext as _

from calibrations.kinds.report import Figure, Heading, Line, Point, Table
from calibrations.runs.statements import Outcome
from certificates.dcc import units
from certificates.dcc.elements import CONFORMITY, MISSING, Element, dcc, optional, real, real_list, text
from certificates.dcc.limits import Limits
from labsys.core.documents import Document
from labsys.core.wording import NOTHING
from labsys.tabular.numbers import plain

REF_TYPES = {
    "nominal": "basic_nominalValue",
    "reference": "basic_referenceValue",
    "indication": "basic_measuredValue",
    "value": "basic_measuredValue",
    "error": "basic_measurementError",
    "deviation": "labsys_deviationFromNominal",
    "relative": "labsys_errorOfSpan",
    "direction": "labsys_direction",
    "serial": "basic_serialNo",
}
LEVELS = ("nominal", "reference", "indication", "value", "level")
RESULTS = ("error", "deviation", "value")
LIMITS = ("mpe", "lower", "upper")


@dataclass(frozen=True)
class ResultColumn:
    heading: Heading
    cells: Sequence[Figure | str]

    @property
    def figures(self) -> list[str]:
        return [_figure(cell) for cell in self.cells]


def _figure(cell: Figure | str) -> str:
    """Writes a cell as a number. The only text among figures is a count, which is the same in every language."""
    value = cell.value if isinstance(cell, Figure) else cell and int(cell)
    return MISSING if value is None or value == "" else value if isinstance(value, str) else plain(value)


def _columns(lines: Sequence[Line]) -> Iterator[ResultColumn]:
    """Yields full columns, since print leaves a cell empty where it repeats the one above."""
    for index, (heading, _text) in enumerate(lines[0].cells):
        cells: list[Figure | str] = []
        for line in lines:
            cell = line.cells[index][1]
            cells.append(cells[-1] if cells and line.continues and not cell else cell)
        yield ResultColumn(heading, cells)


class Tables:
    """Those of one stage. `used` collects the units that were written."""

    def __init__(self, outcome: Outcome, worksheet: Document, result: Document, used: dict[str, units.Unit]) -> None:
        self.outcome, self.used = outcome, used
        self.points: list[Point] = result["points"]
        self.limits = Limits(worksheet, result)

    def lists(self) -> Iterator[Element]:
        """Yields the tables as DCC lists. Verdicts can have no gap, so lines without one form a list of their own."""
        for table in self.outcome.report.tables:
            columns = list(_columns(table.lines)) if table.lines else []
            for judged in (True, False):
                if kept := [index for index, line in enumerate(table.lines) if bool(line.decision) == judged]:
                    own = [ResultColumn(each.heading, [each.cells[index] for index in kept]) for each in columns]
                    yield self._list(table, [table.lines[index] for index in kept], own)

    def validity_ranges(self) -> Iterator[Element]:
        """Yields each table's range: its lowest and highest nominal or, if one has none, true value."""
        for table in self.outcome.report.tables:
            lines = [line for line in table.lines if line.point is not None]
            columns = [each for each in _columns(lines) if each.heading.means in LEVELS] if lines else []
            by_meaning = {column.heading.means: column for column in columns if MISSING not in column.figures}
            if column := by_meaning.get("nominal") or by_meaning.get("reference") or by_meaning.get("value"):
                unit, figures = self._unit(column.heading), sorted(column.figures, key=Decimal)
                ends = (
                    ("Min", _("Lowest calibrated point"), figures[0]),
                    ("Max", _("Highest calibrated point"), figures[-1]),
                )
                quantities = [
                    dcc("quantity", text("name", name), real(figure, unit), refType=f"basic_validityRange{end}")
                    for end, name, figure in ends
                ]
                yield dcc(
                    "statement",
                    text("name", table.title or _("Results")),
                    text("declaration", _("The range in which the item was calibrated."), *self.outcome.report.scope),
                    dcc("data", *quantities),
                    refType="basic_validityRange",
                )

    def _list(self, table: Table, lines: Sequence[Line], columns: Sequence[ResultColumn]) -> Element:
        by_meaning = {column.heading.means: column for column in columns}
        result = next((column for column in reversed(columns) if column.heading.means in RESULTS), None)
        quantities = []
        for column, following in zip(columns, [*columns[1:], None], strict=True):
            heading = column.heading
            if heading.means in ("U", "k", "probability", *LIMITS):
                continue
            U = following if following and following.heading.means == "U" else None
            statements = list(self._statements(lines, column, columns)) if column is result else []
            quantity = dcc(
                "quantity",
                text("name", heading.label or heading.symbol),
                self._values(lines, column, U, by_meaning.get("k")),
                dcc("measurementMetaData", *statements) if statements else None,
                refType=REF_TYPES.get(heading.means, ""),
            )
            quantities.append(quantity)
        marked = not result and any(line.outside for line in lines)
        scope = dcc("measurementMetaData", _in_scope(lines)) if marked else None
        return dcc("list", text("name", table.title or _("Results")), *quantities, scope)

    def _unit(self, heading: Heading) -> units.Unit:
        level = heading.means in LEVELS
        if level and not heading.unit:
            return self.used.setdefault(units.UNSTATED.name, units.UNSTATED)
        unit = units.written("%" if heading.means == "relative" else heading.unit, difference=not level)
        if level or unit.name not in self.used:
            self.used[unit.name] = unit
        # A model's input in °C may be a correction, to which 273.15 must not be added.
        return replace(unit, si="") if heading.means == "level" and unit.zero else unit

    def _values(
        self, lines: Sequence[Line], column: ResultColumn, U: ResultColumn | None, k: ResultColumn | None
    ) -> Element:
        points = [self.points[line.point] for line in lines if line.point is not None]
        if column.heading.means == "direction":
            return dcc("charsXMLList", " ".join(str(point.get("direction")) for point in points))
        if column.heading.words:
            return text("noQuantity", *(cell or NOTHING for cell in column.cells))
        if not U or not k:
            return real_list(column.figures, self._unit(column.heading))
        # D-SI admits no k under 1, which a simulation can give.
        coverage = [[MISSING if each.startswith("0") else each for each in k.figures]]
        coverage.append([_probability(point) for point in points or self.points[:1]])
        if points:
            coverage.append([point["coverage"] for point in points])
        return real_list(column.figures, self._unit(column.heading), U.figures, coverage)

    def _statements(
        self, lines: Sequence[Line], result: ResultColumn, columns: Sequence[ResultColumn]
    ) -> Iterator[Element]:
        unit = self._unit(result.heading)
        ends = {column.heading.means: column.figures for column in columns if column.heading.means in LIMITS}
        limits = [
            dcc("quantity", text("name", label), real_list(figures, unit), refType=ref_type)
            for ref_type, label, figures in self.limits.of(lines, ends)
        ]
        verdicts = " ".join(CONFORMITY[line.decision] for line in lines if line.decision)
        if verdicts or limits:
            yield dcc(
                "metaData",
                text("name", _("Statement of conformity") if verdicts else _("Limits")),
                optional("conformityXMLList", verdicts),
                dcc("data", *limits) if limits else None,
                refType="basic_conformity" if verdicts else "labsys_limits",
            )
        accreditation = self.outcome.accreditation
        if accreditation.inside or accreditation.outside:
            yield _in_scope(lines)


def _in_scope(lines: Sequence[Line]) -> Element:
    inside = dcc("validXMLList", " ".join("false" if line.outside else "true" for line in lines))
    return dcc("metaData", text("name", _("Within the scope of accreditation")), inside, refType="basic_isInCMC")


def _probability(point: Point) -> str:
    """Gives the coverage probability. Engine 1.0 gave none for a fixed k."""
    probability = point["coverage_probability"]
    if probability is None:
        return MISSING
    return "0.95" if 0.95 <= probability < 0.96 else f"{probability:.6g}"
