"""From the bytes of a file to its times and channels."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from labsys.tabular import limits
from labsys.tabular.encoding import AmbiguousCodePage
from labsys.tabular.errors import Ambiguous, Note, TableError, _
from labsys.tabular.logs import preamble, timeline
from labsys.tabular.logs.body import Body
from labsys.tabular.logs.cells import Kind
from labsys.tabular.logs.channels import Channel, measured
from labsys.tabular.logs.clocks import NO_HOURS
from labsys.tabular.logs.columns import Columns
from labsys.tabular.logs.date_parts import with_parts_joined
from labsys.tabular.logs.labview import LabviewTable, is_labview
from labsys.tabular.logs.layout import (
    Layout,
    LogRow,
    RowSource,
    find_layout,
    first_rows,
    minutes_for_hours,
    without_hours,
)
from labsys.tabular.logs.overloads import mentioned_codes
from labsys.tabular.logs.values import Floats
from labsys.tabular.options import Options
from labsys.tabular.tables import Source, chosen_sources, open_sources, sheet_choice

_PREVIEW_ROWS = 5
_NO_READINGS = _("No readings were found: the file needs a column of dates or times, with numbers beside it.")


@dataclass(frozen=True)
class Log:
    times: NDArray[np.datetime64]
    """Local, as written, to the second."""
    elapsed: Floats
    """Seconds from the first row, true across midnight and clock changes. They never decrease."""
    channels: list[Channel]
    notes: list[Note]
    serial: str | None
    preview: list[list[str]]
    """The cells of the headings and of the first few rows of readings. All rows are equally long."""
    dated: bool
    """False if neither the file nor `Options.start` gave the day: the times then count from 1970-01-01."""


def read_log(
    content: bytes,
    options: Options = Options(),
    progress: Callable[[float], None] | None = None,
    *,
    largest: int = limits.UPLOAD,
) -> Log:
    """`progress` is told the share that is done, from 0 to 1. `largest` is the most bytes that are accepted."""
    report = progress or (lambda _share: None)
    sources, notes = _open(content, options, largest)
    tables: dict[Source, RowSource] = {
        each: LabviewTable(each, options) if is_labview(each) else each for each in sources
    }
    heads = {each: first_rows(table) for each, table in tables.items()}
    for each, table in tables.items():
        if (joined := with_parts_joined(table, heads[each])) is not table:
            tables[each], heads[each] = joined, first_rows(joined)
    sheet, layout = _sheet_of_readings({each: heads[each] for each in chosen_sources(sources, options)})
    if found := minutes_for_hours(layout):
        raise TableError(NO_HOURS, row=found.number, value=found[layout.time])
    source = tables[sheet]
    columns = Columns(layout, source.separator)
    body = Body(source, layout, columns, options)
    body.read(lambda share: report(0.95 * share))
    if not body.rows:
        raise TableError(_NO_READINGS)
    if isinstance(source, LabviewTable):
        notes += source.notes

    rows = np.concatenate(body.rows)
    channels, readings, faults = measured(body.gathered, rows, mentioned_codes(layout.preamble))
    if events := int((~readings).sum()):
        notes.append(Note(_("Rows with a time but no reading, such as events, are left out: {count}."), count=events))
    kept = np.flatnonzero(readings)
    moments = body.clock.moments(np.concatenate(body.times)[kept], rows[kept])
    if timeline.is_newest_first(moments):
        notes.append(Note(_("The file has its newest row first, and is read from the bottom up.")))
        offsets = None if moments.offsets is None else moments.offsets[::-1]
        kept, moments = kept[::-1], replace(moments, local=moments.local[::-1], offsets=offsets)
    elapsed, changes = timeline.elapsed(moments, rows[kept])
    for position, channel in enumerate(channels):
        channels[position] = replace(channel, values=channel.values[kept])

    elsewhere = (row for other, head in heads.items() if other is not sheet and not find_layout(head) for row in head)
    shown = [*columns.headings, *layout.sample[:_PREVIEW_ROWS]]
    report(1.0)
    return Log(
        times=np.floor(moments.local + 1e-4).astype(np.int64).astype("datetime64[s]"),
        elapsed=elapsed,
        channels=channels,
        notes=[*notes, *body.clock.notes, *changes, *columns.notes, *body.notes, *faults],
        serial=preamble.serial(layout.preamble, layout.sample[0]) or preamble.serial(elsewhere),
        preview=[[row[index] for index in range(columns.width)] for row in shown],
        dated=moments.dated,
    )


def _open(content: bytes, options: Options, largest: int) -> tuple[list[Source], list[Note]]:
    try:
        return open_sources(content, options, largest), []
    except AmbiguousCodePage as doubt:  # It can change the spelling of a name, but no reading.
        encoding = doubt.choices[0].value
        note = Note(_("The file does not state its encoding. Names are read as {encoding}."), encoding=encoding)
        return open_sources(content, replace(options, encoding=encoding), largest), [note]


def _sheet_of_readings(heads: dict[Source, list[LogRow]]) -> tuple[Source, Layout]:
    found = [(source, layout) for source, rows in heads.items() if (layout := find_layout(rows))]
    # A summary may have a line or two that look like readings.
    found = [(source, layout) for source, layout in found if len(layout.sample) > 2] or found
    # Such times beside a date, or under a start in the preamble, must not pass for readings without a clock.
    if all(layout.usual_kind(layout.time) is Kind.DATE or len(layout.sample) <= 2 for _source, layout in found):
        for row, time in filter(None, map(without_hours, heads.values())):
            raise TableError(NO_HOURS, row=row, value=time)
    if not found:
        raise TableError(_NO_READINGS)
    if len(found) > 1:
        choices = [sheet_choice(source, layout.sample[0].cells) for source, layout in found]
        raise Ambiguous("sheet", choices, _("More than one sheet of the workbook holds readings."))
    return found[0]
