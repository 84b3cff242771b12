"""What a file states above its readings."""

import re
from collections.abc import Iterable

from labsys.tabular.logs.cells import Kind, kind_of
from labsys.tabular.logs.layout import LogRow
from labsys.tabular.logs.stamps import find_stamp
from labsys.tabular.logs.vocabulary import SENSOR_TYPE, UNIT_ROW, whole_or_scaled_unit, words

_SERIAL = re.compile(
    r"(?:\b(?:serial[ _]?(?:number|num|no|nr|#)?|s/n|sn|serien-?(?:nummer|nr)|(?:sériové|výrobní) číslo"
    r"|registration number|(?:logger|device)[ _]?(?:id|(?=:)))(?![a-z])[.:=#$\t ]*|::(?=\w{6,}::(?:\d+::)?INSTR))"
    r"((?=[a-z-]*\d)[a-z0-9][\w-]{2,39})",
    re.I,
)
_START_LABEL = re.compile(r"\b(?:start\w*|begin\w*|acquisition|first|zacatek)\b")
_DATE_LABEL = re.compile(r"^(?:date|datum|(?:trigger |base )?time|zeit)\b")
_BEGAN = re.compile(
    r"\b(?:(?:ge|mess)?start|beg[iau]n|begonnen|messbeginn|commenc|launched|za[čc][áa]t|zah[áa]j|spu[šs]t|d[ée]but"
    r"|d[ée]marr|inici|inizi|avvi[oa]|rozpocz|comenz)[^\W\d]*",
    re.I,
)
_RECORDED = re.compile(
    r"\b(?:recorded|logged|acquired|measured|collected|opened|(?:recording|logging) (?:since|from)|aufgezeichnet"
    r"|gemessen|m[ěe][řr]eno)\b",
    re.I,
)
_ANOTHER_TIME = re.compile(
    r"\b(?:stop|end|finish|until|export|print|saved|download|bis\b|beendet|gestoppt|konec|ukon[čc]|fin\b)", re.I
)
_ORDER = re.compile(r"\b(d{1,2}|t{2}|m{1,2}|y{2,4}|j{2,4})[-./ ](?:d{1,2}|t{2}|m{1,2})[-./ ](?:[dt]{1,2}|[yj]{2,4})\b")


def serial(preamble: Iterable[LogRow], first: LogRow | None = None) -> str | None:
    """Beside its label, or under it in the first row of readings."""
    for row in preamble:
        if first and len(row.cells) >= len(first.cells) and Kind.NUMBER not in row.kinds:
            for index, cell in enumerate(row.cells):
                if (found := _SERIAL.search(f"{cell}\t{first[index]}")) and found[1] == first[index]:
                    return found[1]
        if found := _SERIAL.search("\t".join(row.cells)[:2000]):
            return found[1]
    return None


def stated_unit(preamble: list[LogRow], name: str, position: int, count: int) -> str:
    """From "Temperature = °C", a table of channels, "Unit(0)", or one unit for the whole file."""
    general: set[str] = set()
    for row in preamble:
        key, *rest = [part.strip() for cell in row.cells for part in re.split("[=:]", cell, maxsplit=1)]
        written = [part for part in rest if whole_or_scaled_unit(part)]
        if len(rest) >= count > 2 and len(written) > 2:
            continue
        if SENSOR_TYPE.search(words(" ".join(row.cells))) or any(len(part) > 1 for part in written):
            written = [part for part in written if part != "K"]  # A thermocouple's type.
        if not (units := [whole_or_scaled_unit(part) for part in written]):
            continue
        said = words(key)
        if (name and said == words(name)) or said == f"unit {position}":
            return units[-1]
        if UNIT_ROW.fullmatch(said.removeprefix("temperature ").removeprefix("temp ")):
            general.update(units if count == 1 or words(name).startswith("t") else ())
    return general.pop() if len(general) == 1 else ""


def stated_order(preamble: list[LogRow]) -> str | None:
    """From a pattern such as "dd/mm/yyyy"."""
    letters = {found[1][0] for row in preamble for found in _ORDER.finditer(" ".join(row.cells).lower())}
    orders = {{"d": "dmy", "t": "dmy", "m": "mdy"}.get(letter, "ymd") for letter in letters}
    return orders.pop() if len(orders) == 1 else None


def relative_unit(preamble: list[LogRow]) -> str:
    """Gives "s" where a meter's buffer states, in seconds, the base that its times count from."""
    return "s" if any(words(row[0]) == "base time seconds" for row in preamble) else ""


def stated_start(preamble: list[LogRow]) -> tuple[int, str] | None:
    """The row and the text of the date, with its time if there is one, at which logging began."""
    starts = [(row.number, text) for row in preamble for text in _values_under(_START_LABEL, row)]
    dates = [(row.number, text) for row in preamble for text in _values_under(_DATE_LABEL, row)]
    # The surest words first: a bare "Date" may be that of the export.
    for stated in (starts + _in_sentences(_BEGAN, preamble), dates, _in_sentences(_RECORDED, preamble)):
        for number, text in stated:
            if kind_of(text) is Kind.STAMP:
                return number, text
            if kind_of(text) is Kind.DATE:  # Its time may be further on in the row, or have another.
                if whole := [other for at, other in stated if at == number and kind_of(other) is Kind.STAMP]:
                    return number, whole[0]
                near = [other for at, other in stated if abs(at - number) == 1] + [other for _at, other in starts]
                clocks = (other for other in near if kind_of(other) is Kind.CLOCK)
                return number, f"{text} {next(clocks, '')}".strip()
    return None


def _in_sentences(verb: re.Pattern[str], preamble: list[LogRow]) -> list[tuple[int, str]]:
    """Finds the dates that follow the verb, as in "Logging started on 14 March 2025 at 8:30"."""
    verbs = ((row.number, verb.search(" ".join(row.cells)[:300])) for row in preamble)
    return [(row, find_stamp(_ANOTHER_TIME.split(_clause(found))[0])) for row, found in verbs if found]


def _clause(verb: re.Match[str]) -> str:
    """Gives what follows the verb, or what leads up to a German participle that ends its sentence."""
    after = verb.string[verb.end() :].strip(" .")
    return verb.string[: verb.start()] if not after and re.match("ge|begonnen", verb[0]) else after


def _values_under(label: re.Pattern[str], row: LogRow) -> list[str]:
    """What follows the row's label, if it is this one: two cells as one, and the first alone."""
    written, *rest = re.split(r"(?<!\d)[:=]|\t| (?=\d)", "\t".join(row.cells), maxsplit=1)
    cells = "".join(rest).strip(":= \t").split("\t")
    found = label.search(said := words(written))
    if not found or _ANOTHER_TIME.search(said, found.end()):
        return []
    return [" ".join(cells[:2]).strip(), cells[0].strip()]
