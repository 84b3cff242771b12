"""`labsys evaluate`: a worksheet's result, as a table or as JSON. It needs no database."""

import argparse
import json
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from labsys.cli import BadInput
from labsys.metrology import Result, WorksheetError, evaluate
from labsys.metrology.units import symbol

MAX_MEGABYTES = 10
MAX_DEPTH = 32
TOO_DEEP = f"The worksheet is nested more than {MAX_DEPTH} levels deep."


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    parser.add_argument("--budget", action="store_true", help="print each point's budget under the table")
    parser.add_argument("file", metavar="FILE", help="a worksheet in JSON, or - for standard input")


def run(options: argparse.Namespace) -> int:
    try:
        result = evaluate(_load(options.file))
    except WorksheetError as error:
        raise BadInput(str(error)) from None
    if options.json:
        print(json.dumps(result.model_dump(mode="json"), indent=2, allow_nan=False))
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print("\n".join(_report(result, options.budget)).encode(encoding, "replace").decode(encoding))
    return 0


class _Fields(dict[str, Any]):
    """A JSON object that remembers the names it was given twice."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        counts = Counter(name for name, _ in pairs) if len(pairs) > len(self) else {}
        self.repeated = [name for name, count in counts.items() if count > 1]


def _load(name: str) -> Any:
    content = _read(name)
    try:
        # NaN, and an integer too long to convert, arrive as floats that the engine refuses by their field's name.
        data = json.loads(
            content.decode(json.detect_encoding(content)),
            object_pairs_hook=_Fields,
            parse_int=lambda digits: int(digits) if len(digits) < 19 else float(digits),
        )
    except UnicodeDecodeError:
        raise BadInput(f"{name} is not text in UTF-8 or UTF-16. Save it as UTF-8.") from None
    except json.JSONDecodeError as error:
        raise BadInput(f"{name} is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise BadInput(TOO_DEEP) from None
    _check_structure(data, ())
    return data


def _read(name: str) -> bytes:
    limit = MAX_MEGABYTES * 1024 * 1024
    try:
        if name == "-":
            content = sys.stdin.buffer.read(limit + 1)
        else:
            with Path(name).open("rb") as file:
                content = file.read(limit + 1)
    except OSError as error:
        raise BadInput(f"{name} cannot be read: {error.strerror}.") from None
    if len(content) > limit:
        raise BadInput(f"{name} is larger than the limit of {MAX_MEGABYTES} MB.")
    return content


def _check_structure(node: Any, path: tuple[str | int, ...]) -> None:
    if not isinstance(node, _Fields | list):
        return
    if len(path) >= MAX_DEPTH:
        raise BadInput(TOO_DEEP)
    if isinstance(node, _Fields) and node.repeated:
        where = ".".join(map(str, (*path, node.repeated[0])))
        raise WorksheetError.at(where[:200], "This field is given twice (a duplicate key).")
    for key, child in node.items() if isinstance(node, _Fields) else enumerate(node):
        _check_structure(child, (*path, key))


def _report(result: Result, budgets: bool) -> Iterator[str]:
    yield f"{result.procedure}, values in {symbol(result.unit)} (engine {result.engine_version})"
    yield ""
    table = result.table()
    yield from _columns(table) if table else ["No results yet."]
    yield ""
    summary = result.summary.model_dump()
    figures = summary.pop("reported", {})
    decisions = {name: value for name, value in reversed(summary.items()) if name.endswith("decision")}
    for name, value in (figures | decisions).items():
        if value is not None or name == "decision":
            yield f"{name.replace('_', ' ')}: {value or 'none'}"
    for number, point in enumerate(result.points, 1):
        if simulated := point.monte_carlo:
            shown, verdict = simulated.reported, "confirmed" if simulated.agrees else "not confirmed"
            yield (
                f"Monte Carlo, point {number}: {shown.value}, u = {shown.u}, symmetric {' to '.join(shown.symmetric)}, "
                f"shortest {' to '.join(shown.shortest)}; the GUM result is {verdict}"
            )
    for finding in result.findings:
        yield ""
        yield textwrap.fill(f"{finding.severity} [{finding.code}] {finding.message}", 110, subsequent_indent="    ")
    for row, point in zip(table, result.points, strict=True) if budgets else ():
        yield ""
        yield f"Budget at {' '.join(filter(None, list(row.values())[:2]))}: u = {point.u:.4g}"
        yield from _columns(
            [
                {
                    "source": line.key,
                    "distribution": line.distribution,
                    "contribution": f"{line.contribution:.4g}",
                    "dof": None if line.dof is None else f"{line.dof:.4g}",
                    "share": f"{line.share:.1%}",
                    "note": line.note,
                }
                for line in point.budget
            ]
        )


def _columns(rows: list[dict[str, str | None]]) -> Iterator[str]:
    """Right-aligned, without the columns that are empty throughout."""
    columns = [[name, *(row[name] or "" for row in rows)] for name in rows[0] if any(row[name] for row in rows)]
    widths = [max(map(len, column)) for column in columns]
    for cells in zip(*columns, strict=True):
        yield "  ".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()
