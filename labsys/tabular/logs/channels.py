"""The measured channels among the columns that were read, and what was wrong in them."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labsys.tabular import limits
from labsys.tabular.errors import Note, TableError, _
from labsys.tabular.logs.body import NOTES_OF_A_KIND, Gathered
from labsys.tabular.logs.overloads import mark_lone_codes
from labsys.tabular.logs.values import MARKED, UNREADABLE, Floats
from labsys.tabular.logs.vocabulary import CLIMATE_UNITS, HUMIDITY, words
from labsys.tabular.numbers import plain

# Few chambers go below −100 °C, so a smaller figure is likelier to be in °C or °F.
_COLDEST_USUAL_KELVIN = 173


@dataclass(frozen=True)
class Channel:
    name: str
    """No two channels of a file share one."""
    unit: str
    """As written, but spelt degC, degF, K and %RH. Empty if the file does not say."""
    values: Floats
    """NaN where the value is missing, overloaded or unreadable."""


def measured(
    gathered: list[Gathered], rows: NDArray[np.int64], mentioned: list[float]
) -> tuple[list[Channel], NDArray[np.bool], list[Note]]:
    """The channels, still with every row; the rows that are more than an event; and notes.

    `mentioned` are the figures that the preamble names beside a fault.
    """
    channels: list[Channel] = []
    notes: list[Note] = []
    names: Counter[str] = Counter()
    has_reading, all_filled = np.zeros(len(rows), bool), np.ones(len(rows), bool)
    for each in gathered:
        column = each.reader.column
        values = np.concatenate(each.batches)
        each.batches.clear()
        name = column.name or f"#{column.index + 1}"
        unit = "%RH" if column.unit == "%" and HUMIDITY.search(words(name)) else column.unit
        doubtful = mark_lone_codes(values, unit, mentioned)
        numbers, marked, unreadable = np.isfinite(values), values == MARKED, values == UNREADABLE
        if not (column.unit or numbers.any() or (marked.all() and any(map(str.isdigit, column.name)))):
            continue
        if column.unit not in CLIMATE_UNITS and unreadable.sum() > numbers.sum() + marked.sum():
            if numbers.any():
                notes.append(Note(_("“{name}” holds mostly text, and is not taken as a channel."), name=name))
            continue
        base = name
        while names[name]:
            names[base] += 1
            name = f"{base} ({names[base]})"
        names[name] += 1
        has_reading |= numbers | marked
        all_filled &= ~np.isnan(values)
        notes += _faults(name, each.unreadable, int(unreadable.sum()), rows[marked])
        values[~numbers] = np.nan
        for figure in doubtful:
            template = _("Row {row}: {value} recurs in “{name}”, far from its other values. It may be a fault's code.")
            notes.append(Note(template, row=int(rows[(values == figure).argmax()]), value=plain(figure), name=name))
        if column.lone_k and (column.thermocouple or (values < _COLDEST_USUAL_KELVIN).any()):
            unit = ""
            template = _("The K of “{name}” may be kelvins or the type of a thermocouple, so its unit is left open.")
            notes.append(Note(template, name=name))
        channels.append(Channel(name, unit, values))
    if not has_reading.any():
        raise TableError(_("The file has times, but no column of readings."))
    limits.check_channels(len(channels))
    return channels, has_reading | all_filled, notes


def _faults(name: str, examples: list[tuple[int, str]], count: int, marked: NDArray[np.int64]) -> list[Note]:
    template = _("Row {row}: “{value}” in “{name}” is not a number, and is left out.")
    notes = [Note(template, row=row, value=value, name=name) for row, value in examples]
    if count > NOTES_OF_A_KIND:
        template = _("More values in “{name}” that are not numbers: {count}.")
        notes.append(Note(template, name=name, count=count - NOTES_OF_A_KIND))
    if len(marked):
        template = _("Values in “{name}” that are marked as overloaded or missing: {count}, first in row {row}.")
        notes.append(Note(template, name=name, count=len(marked), row=int(marked[0])))
    return notes
