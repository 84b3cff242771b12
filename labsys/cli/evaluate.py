"""`labsys evaluate`: a worksheet's result, as a table or as JSON. It needs no database."""

import argparse
import json
import textwrap
from collections.abc import Iterator

from labsys.cli import BadInput, streams
from labsys.metrology import Result, WorksheetError, evaluate, json_text
from labsys.metrology.units import symbol


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    parser.add_argument("--budget", action="store_true", help="print each point's budget under the table")
    parser.add_argument("file", metavar="FILE", help="a worksheet in JSON, or - for standard input")


def run(options: argparse.Namespace) -> int:
    try:
        result = evaluate(json_text.loads(streams.read(options.file, json_text.MAX_BYTES)))
    except WorksheetError as error:
        raise BadInput(str(error)) from None
    if options.json:
        print(json.dumps(result.model_dump(mode="json"), indent=2, allow_nan=False))
    else:
        streams.show(_report(result, options.budget))
    return 0


def _report(result: Result, budgets: bool) -> Iterator[str]:
    yield f"{result.procedure}, values in {symbol(result.unit)} (engine {result.engine_version})"
    yield ""
    table = result.table()
    yield from _columns(table) if table else ["No results yet."]
    yield ""
    summary = result.summary.model_dump()
    figures = summary.pop("reported", None) or {}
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
        yield from textwrap.wrap(
            f"{finding.severity} [{finding.code}] {finding.message}", 110, subsequent_indent="    "
        )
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
    """Lays rows out in right-aligned columns, without those that are empty throughout."""
    columns = [[name, *(row[name] or "" for row in rows)] for name in rows[0] if any(row[name] for row in rows)]
    widths = [max(map(len, column)) for column in columns]
    for cells in zip(*columns, strict=True):
        yield "  ".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()
