"""`labsys read-log`: what a logger's file holds, as a summary or as JSON. It needs no database."""

import argparse
import json
import shlex
import sys
from collections.abc import Iterator
from dataclasses import fields

import numpy as np
from pydantic_core import to_json

from labsys.cli import BadInput, streams
from labsys.tabular import limits
from labsys.tabular.errors import Ambiguous, TableError
from labsys.tabular.logs import Log, read_log
from labsys.tabular.options import CHOICES, Options

# More than an upload may be: a million rows of twenty channels take about 140 MB.
MAX_BYTES = 500 * limits.MEGABYTE
HELP = {
    "date_order": "the order of day, month and year",
    "decimal": "the decimal mark",
    "encoding": "of a text file, such as windows-1250",
    "sheet": "the name of the workbook's sheet",
    "start": "when a file of elapsed or date-less times began, such as 2025-03-14T08:30",
    "separator": "what parts the cells of a text file",
    "elapsed_unit": "the unit of times that are bare numbers, or the form of the clock that their digits are",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print every time and value as JSON")
    for field in fields(Options):
        parser.add_argument(_flag(field.name), choices=CHOICES.get(field.name), help=HELP[field.name])
    parser.add_argument("file", metavar="FILE", help="text, xlsx, xls or ods, or - for standard input")


def run(options: argparse.Namespace) -> int:
    answers = Options(**{field.name: getattr(options, field.name) for field in fields(Options)})
    try:
        log = read_log(streams.read(options.file, MAX_BYTES), answers, largest=MAX_BYTES)
    except Ambiguous as error:
        flag = _flag(error.option)
        choices = " or ".join(f"{flag} {shlex.quote(choice.value)} ({choice.example})" for choice in error.choices)
        raise BadInput(f"{error} Give {choices}.") from None
    except TableError as error:
        raise BadInput(str(error)) from None
    if options.json:
        sys.stdout.writelines(_json(log))
    else:
        streams.show(_summary(log))
    return 0


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _json(log: Log) -> Iterator[str]:
    """Yields the JSON a channel at a time, so that a long file is never in memory as text."""
    yield f'{{"times": {json.dumps(log.times.astype("U19").tolist())},\n"channels": ['
    for position, channel in enumerate(log.channels):
        values = to_json(channel.values.tolist(), inf_nan_mode="null").decode()  # Several times as quick as `json`.
        yield ",\n" if position else "\n"
        yield f'{{"name": {json.dumps(channel.name)}, "unit": {json.dumps(channel.unit)}, "values": {values}}}'
    yield f'],\n"notes": {json.dumps([note.message for note in log.notes])}}}\n'


def _summary(log: Log) -> Iterator[str]:
    first, last = (str(time).replace("T", " ") for time in log.times[[0, -1]])
    yield f"Rows: {len(log.times)}, from {first} to {last}"
    if len(log.times) > 1:
        yield f"Usual interval: {np.median(np.diff(log.elapsed)):g} s"
    if log.serial:
        yield f"Serial number: {log.serial}"
    width = max(len("channel"), *(len(channel.name) for channel in log.channels))
    line = f"{{:{width}}}  {{:6}}" + "  {:>9}" * 5
    yield ""
    yield line.format("channel", "unit", "values", "missing", "lowest", "mean", "highest")
    for channel in log.channels:
        values = channel.values[~np.isnan(channel.values)]
        figures = [f"{take(values):g}" if len(values) else "" for take in (np.min, np.mean, np.max)]
        yield line.format(channel.name, channel.unit, len(values), len(log.times) - len(values), *figures).rstrip()
    if log.notes:
        yield ""
        yield from (note.message for note in log.notes)
