"""The numbers that loggers write where they have no reading."""

import re
from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from labsys.tabular.logs.cells import number_in
from labsys.tabular.logs.layout import LogRow
from labsys.tabular.logs.values import MARKED, Floats
from labsys.tabular.logs.vocabulary import CLIMATE_UNITS, words

_OVERLOAD = 1e9
_NEVER_A_READING = [-99999, -9999.99, -9999.9, -9999, -999.99, -999.9, -999, -888.88, -888.8, -32768, -3276.8]
_NEVER_A_CLIMATE = [99999, 9999.99, 9999.9, 9999, 32767, 3276.7, 6553.5, -327.68, -3276.7]
# A K may be a thermocouple's type, over figures in °C.
_POSSIBLE = {"degC": (-273.15, 3500), "degF": (-459.67, 6400), "K": (-273.15, 3800), "%RH": (-50, 200)}
# No figure between these is taken for a code, unless the file declares it.
_ORDINARY = (-99, 200)
# A figure stands alone if no reading is within this share of it.
_NEAR = 0.2
_MAX_SUSPECTS = 50


def _shifted(wholes: Sequence[int]) -> Floats:
    return np.array([sign * whole / 10**places for whole in wholes for places in range(5) for sign in (1, -1)])


_NINES = _shifted([10**digits - 1 for digits in range(2, 11)])
_FULL_DISPLAYS = [int("8" * digits) for digits in range(3, 11)] + [6999, 7999, 19999]
_FULL_REGISTERS = [2**bits - less for bits in (15, 16, 23, 24, 31, 32) for less in (0, 1)]
_CODE_LIKE = np.concatenate([_NINES, _shifted(_FULL_DISPLAYS + _FULL_REGISTERS)])

_FAULT = (
    r"(?:(?:plus|minus) ?)?(?:over|under) ?(?:load|range|flow)?|out of range|burn ?out|missing|no ?data|invalid|error"
    r"|fill|nan|open|break|broken|fault|disconnected|fehler(?:wert)?|fehlwert|uberlauf|\w*bruch|ubersteuerung"
    r"|\w*bereichs\w+schreitung|ungultig\w*|preteceni|mimo rozsah|chyb\w+|porucha|hors plage|depassement|erreur"
)
_ABOUT_FAULTS = re.compile(rf"\b(?:{_FAULT})\b")
_CODE_LABEL = re.compile(rf"(?:{_FAULT})(?: data| sensor)? (?:value|code|marker)|fehl(?:er)?wert")
_ABOUT_LIMITS = re.compile(r"alarm|limit|threshold|grenz")
_ABOUT_COUNTS = re.compile(r"\b(?:counts?|number of|total|anzahl|pocet)\b|(?:samples|rows|points|records) \d+$")
_FIGURE = re.compile(r"(?<![\w.,:/-])[-+−]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?(?![\w:/-]|[.,]\d)")


def declared_codes(preamble: Sequence[LogRow]) -> list[float]:
    """Finds the codes that a preamble explains, as in "PlusOver, 99999" or "-99.9 = no data"."""
    return sorted({code for row in preamble for code in _declared(" \t".join(row.cells)[:2000])})[:_MAX_SUSPECTS]


def mentioned_codes(preamble: Sequence[LogRow]) -> list[float]:
    """Finds every figure in a line about faults, as in "Burnout = 1372". It is a code only where it stands alone."""
    figures = (found[0] for row in preamble for found in _beside_faults(" \t".join(row.cells)[:2000]))
    return sorted({code for figure in figures if (code := number_in(figure))})[:_MAX_SUSPECTS]


def _beside_faults(text: str) -> Iterator[re.Match[str]]:
    if _ABOUT_FAULTS.search(said := words(text)) and not _ABOUT_LIMITS.search(said):
        yield from _FIGURE.finditer(text)


def _declared(text: str) -> Iterator[float]:
    if _ABOUT_COUNTS.search(words(text)) and not re.search(r"\b(?:value|code)\b", words(text)):
        return
    for found in _beside_faults(text):
        labelled = _CODE_LABEL.fullmatch(words(text[: found.start()]))
        code = number_in(found[0])
        beside = _ABOUT_FAULTS.search(" ".join(words(text[: found.start()][-40:]).split()[-3:]))
        if code and (labelled or (abs(code) >= 9999 and beside) or (code in _CODE_LIKE and not -9 < code <= 99)):
            yield code


def mark_overloads(values: Floats, unit: str, declared: Sequence[float]) -> None:
    """Marks the figures that are codes whatever the other readings are."""
    codes = _NEVER_A_READING + _NEVER_A_CLIMATE if unit in CLIMATE_UNITS else [] if unit else _NEVER_A_READING
    if len(suspects := np.flatnonzero(np.isfinite(values) & (np.abs(values) > 300))):
        found = values[suspects]
        values[suspects[(np.abs(found) >= _OVERLOAD) | np.isin(found, codes)]] = MARKED
    if declared:
        values[np.isin(values, declared)] = MARKED


def mark_lone_codes(values: Floats, unit: str, mentioned: Sequence[float]) -> list[float]:
    """Marks the figures that their whole channel shows to be codes. Returns those that only may be, which are kept."""
    numbers = values[np.isfinite(values)]
    if not len(numbers) or (_ORDINARY[0] < numbers.min() and numbers.max() < _ORDINARY[1]):
        return []
    distinct, counts = np.unique(numbers, return_counts=True)
    low, high = _POSSIBLE.get(unit, (-inf, inf))
    extreme = (distinct <= _ORDINARY[0]) | (distinct >= _ORDINARY[1])
    impossible = (distinct < low) | (distinct > high)
    suspect = extreme & (np.isin(distinct, [*_CODE_LIKE, *mentioned]) | (impossible & (counts > 1)))
    # Many such figures are readings in another unit, such as hundredths.
    suspect &= suspect.sum() <= _MAX_SUSPECTS
    readings = distinct[~suspect]
    for code in distinct[suspect]:
        if len(readings):
            is_code = _stands_alone(code, readings, unit)
        else:
            nines = code in _NINES and (unit in CLIMATE_UNITS or abs(code) > 9000)
            is_code = nines or code in mentioned or not low <= code <= high
        if is_code:
            values[values == code] = MARKED
    ends = {0, len(distinct) - 1} if len(distinct) > 2 else set()
    repeated = [distinct[at] for at in sorted(ends) if extreme[at] and counts[at] > 1]
    return [float(each) for each in repeated if each in values and _is_far(each, distinct[distinct != each], unit)]


def _stands_alone(code: float, readings: Floats, unit: str) -> bool:
    if unit in CLIMATE_UNITS:
        return bool(np.abs(readings - code).min() > _NEAR * abs(code))
    return bool(abs(code) > 10 * np.abs(readings).max())


def _is_far(figure: float, readings: Floats, unit: str) -> bool:
    return _stands_alone(figure, readings, unit) and bool(np.abs(readings - figure).min() > 50)
