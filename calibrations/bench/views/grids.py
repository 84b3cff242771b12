"""A run's grids, cell by cell, as the template draws them."""

import json
from dataclasses import dataclass
from typing import Any

from calibrations.kinds.base import NOMINAL, Grid, GridColumn, GridRow
from calibrations.runs.models.evaluations import Figures
from calibrations.runs.models.readings import Stage
from calibrations.runs.snapshot import Snapshot
from labsys.core.wording import as_typed


def cell_key(point_id: int, column: str) -> str:
    return f"{point_id}:{column}"


@dataclass(frozen=True)
class Cell:
    """`order` is its place in the order of measuring, from 1. None: the method does not ask for it."""

    key: str
    column: GridColumn
    text: str
    order: int | None
    steps: str
    placeholder: str
    caption: str


def drawn(snapshot: Snapshot) -> list[dict[str, Any]]:
    """Lays out each stage with its grids."""
    stages, before = [], 0
    for stage in snapshot.stages:
        grids = []
        for grid in snapshot.kind.grids(snapshot.subject, snapshot.rows[stage], snapshot.before_adjustment(stage)):
            places = {cell: before + index for index, cell in enumerate(grid.order, 1)}
            grids.append({"grid": grid, "rows": [(row, _cells(grid, row, places)) for row in grid.rows]})
            before += len(places)
        stages.append({"name": stage.value, "title": stage.label if snapshot.run.adjusted else "", "grids": grids})
    return stages


def _cells(grid: Grid, row: GridRow, places: dict[tuple[int, str], int]) -> list[Cell]:
    cells = []
    for column in grid.columns:
        steps = grid.steps.get((row.id, column.key))
        text, place = row.values.get(column.key, ""), places.get((row.id, column.key))
        key, placeholder = cell_key(row.id, column.key), grid.placeholders.get((row.id, column.key), "")
        cells.append(
            Cell(
                key,
                column,
                as_typed(text) if column.numeric else text,
                place,
                json.dumps(steps) if steps else "",
                placeholder,
                grid.captions.get(row.id, ""),
            )
        )
    return cells


def texts(snapshot: Snapshot, stages: list[dict[str, Any]]) -> dict[str, str]:
    """Returns the text of each filled cell, by its key."""
    rows = [row for stage in snapshot.stages for row in snapshot.rows[stage]]
    shown = [cell for stage in stages for grid in stage["grids"] for _row, cells in grid["rows"] for cell in cells]
    stored = {cell_key(row.id, column): text for row in rows for column, text in row.values.items()}
    return stored | {cell.key: cell.text for cell in shown if cell.text}


def shape_of(stages: list[dict[str, Any]]) -> list[Any]:
    """Describes the grids without their readings. When this changes, the page must draw them again."""
    return [
        [stage["name"], [_shape(cell) for _row, cells in grid["rows"] for cell in cells]]
        for stage in stages
        for grid in stage["grids"]
    ]


def _shape(cell: Cell) -> list[Any]:
    named = cell.text if cell.column.key == NOMINAL else ""  # The labels of a row's cells name its nominal value.
    return [cell.key, cell.order, cell.steps, str(cell.column.hint), cell.placeholder, named]


def suspects(snapshot: Snapshot, figures: Figures) -> list[str]:
    """The cells that a current result's warnings point at."""
    keys = []
    for stage, result in ((snapshot.stages[-1], figures.result), (Stage.AS_FOUND, figures.as_found_result)):
        warnings = [each for each in (result["findings"] if result else []) if each["severity"] == "warning"]
        for path in (path for warning in warnings for path in warning["cells"]):
            section, index, rest = [*path.split(".", 2), "", ""][:3]
            if section == "readings" and rest and (column := snapshot.kind.column_at(rest)):
                keys.append(cell_key(snapshot.rows[stage][int(index)].id, column))
    return keys
