"""One date or time, as loggers write it."""

import re
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from labsys.tabular.logs.vocabulary import words
from labsys.tabular.options import DATE_ORDERS

DAY = 86_400
EPOCH = date(1970, 1, 1).toordinal()

# As a spreadsheet saves a time that has a fraction of a second.
MINUTES_ONLY = re.compile(r"[0-5]?\d:[0-5]\d[.,]\d+")

_AM = (
    r"a\.?\s?m|dop(?:ol(?:edne)?)?|przed\społ(?:udniem)?|prijepodne|f\.h|vorm|v\.?m|de(?=\.)|f\.?m|ap|öö|sa(?!\.)|pg|priekšp|priešpiet|π\.?\s?μ|дп|пр\.\s?об"
    r"|上午|午前|오전|ص|ق\.ظ|पूर्वाह्न|ก่อนเที่ยง"
)
_PM = (
    r"p\.?\s?m|odp(?:ol(?:edne)?)?|pop(?:ol|odne)?|po\społ(?:udniu)?|e\.h|nachm|n\.?m|du(?=\.)|e\.?m|ip|ös|ch|ptg|pēcp|popiet|μ\.?\s?μ|пп|сл\.\s?об"
    r"|下午|午後|오후|م|ب\.ظ|अपराह्न|หลังเที่ยง"
)
MERIDIEM = re.compile(rf"(?:{_AM}|({_PM}))\.?", re.I)
"""AM or PM in any language. Its group is set for PM."""
_MERIDIEM_AFTER = re.compile(rf"(?<=\d)\s*{MERIDIEM.pattern}(?!\w)", re.I)
# Not "Sa", which is then a Saturday.
_MERIDIEM_BEFORE = re.compile(rf"(?:(?<![^\W\d])|(?<=[日일]))(?!sa){MERIDIEM.pattern}\s*$", re.I)
_CLOCK_IN_SIGNS = re.compile(r"(\d\d?)[时時시] ?(\d\d?)[分분](?: ?(\d\d?)[秒초])?")
_SHAPES = 12
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,4}):([0-5]?\d)(?::([0-5]?\d)(?:[.,:](\d{1,9})\d*)?)?(?![\d:])"
    r"(?:\s*([AaPp])\.?\s?[Mm]\b\.?)?(?:\s*(Z\b|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?$|UTC|GMT|[A-Z]{1,2}[SD]?E?[TZ]$))?"
)
# As in 20250304T080000, with the groups of _CLOCK. Four digits could be a year, so they need a whole date before them.
_PACKED_CLOCK = re.compile(
    r"(?:(?<=\d)[ T_](?=\d{6})|(?<=\d{8})(?:[ T_]|-(?=\d{6}))|(?<=\d{4}-\d\d-\d\d)[ T_])"
    r"(\d\d)([0-5]\d)(?:([0-5]\d)(?:[.,](\d{1,9}))?)?()(Z|[+-]\d\d:?\d\d)?\s*$"
)
_CLOCK_WITHOUT_COLONS = re.compile(r"(?<=\d)([ T_]+)(\d\d?)[.h-] ?(\d\d)(?:(?:[.-]|min|m) ?(\d\d)s?)?(?= ?[AP]M$|$)")
# As in a sentence: 08h30, at 8.30, 8.30 Uhr, 8 pm.
_SPOKEN_CLOCK = re.compile(
    r"(?<![\w./-])(?:([012]?\d) ?h ?([0-5]\d)\b|(?:at|um|om|kl\.?|(?<=\d{4} )v) ([012]?\d)\.([0-5]\d)(?!\.?\d)"
    r"|([012]?\d)(?:\.([0-5]\d))?(?= ?(?:[ap]\.?m|uhr|hod|o'clock)\b))",
    re.I,
)
_INTERVAL = re.compile(r"\b(?:interval\w*|every|rate|period|duration|delay|alle|dauer)\b[ :=of]*\d+:[\d:]+", re.I)
_FILLER = re.compile(r"(?<=\d)T(?=\d)| (?:de|del|of) (?=\w)")
_NUMERIC_DATE = re.compile(r"(\d{1,4}) ?[-./年 ] ?(\d\d?) ?[-./月 ] ?(\d{1,4})[日.]?|((?:19|20)\d\d)(\d\d)(\d\d)")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |^(?:mo|di|mi|do|fr|sa|so)\.?,? ", re.I)
_DAYS = re.compile(r"(\d{1,3}) ?(?:d|days?)?\.?")
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|mrt", "apr|avr|abr", "ma[yig]", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckt]t", "nov", "de[cz]|dic",
)  # fmt: skip
# Whole words, since June and July begin alike.
_CZECH_MONTHS = (
    "led(en|na)?", "uno(ra?)?", "bre(zen|zna)?", "dub(en|na)?", "kve(ten|tna)?", "cvn|cerven|cervna",
    "cvc|cervenec|cervence", "srp(en|na)?", "zari?", "rij(en|na)?", "lis(topadu?)?", "pro(sinec|since)?",
)  # fmt: skip
_ANY_MONTHS = [re.compile(f"{start}|(?:{whole})$") for start, whole in zip(_MONTHS, _CZECH_MONTHS, strict=True)]


def split_stamp(text: str) -> tuple[str, float | None, int | None]:
    """What is left for the date, the seconds that the clock shows, and the zone's offset in seconds.

    >>> split_stamp("6/03/2023 1:06:29:213 PM"), split_stamp("2024-03-31T03:00+02:00")
    (('6/03/2023', 47189.213, None), ('2024-03-31', 10800.0, 7200))
    """
    if not text.isascii():
        text = _CLOCK_IN_SIGNS.sub(lambda m: f"{m[1]}:{m[2]}:{m[3] or 0}", text)
    text = _in_english(text)
    found = _CLOCK.search(text) or _PACKED_CLOCK.search(text)
    if not found:
        mended = _CLOCK_WITHOUT_COLONS.sub(lambda m: f" {m[2]}:{m[3]}:{m[4] or 0}", text.strip())
        if not (found := _CLOCK.search(mended)) or not date_readings(mended[: found.start()].strip()):
            return text.strip(), None, None
        text = mended
    hours, minutes, seconds, fraction, meridiem, zone = found.groups()
    hour = int(hours)
    if meridiem and hour <= 12:
        hour = hour % 12 + 12 * (meridiem in "Pp")
    clock = hour * 3600.0 + int(minutes) * 60 + (float(f"{seconds}.{fraction or 0}") if seconds else 0)
    rest = (text[: found.start()] + text[found.end() :]).strip(" \t\xa0T,_-'")
    if 0 < len(rest) < 8 and found.start() and (days := _DAYS.fullmatch(rest)):
        return "", clock + int(days[1]) * DAY, None
    return rest, clock, _offset(zone) if zone else None


def _in_english(text: str) -> str:
    """Rewrites another language's AM or PM, which may stand before the clock.

    >>> _in_english("14.3.2025 1:00 odp."), _in_english("2025/3/14 下午1:00")
    ('14.3.2025 1:00 PM', '2025/3/14  1:00 PM')
    """
    if not (clock := _CLOCK.search(text)) or clock[5]:
        return text
    if half := _MERIDIEM_AFTER.match(text, clock.end()):
        return f"{text[: clock.end()]} {'PM' if half[1] else 'AM'}{text[half.end() :]}"
    if half := _MERIDIEM_BEFORE.search(text, 0, clock.start()):
        return f"{text[: half.start()]} {clock[0]} {'PM' if half[1] else 'AM'}{text[clock.end() :]}"
    return text


def find_stamp(sentence: str) -> str:
    """Picks the first date, and the first clock if there is one, out of a sentence. Gives "" without a date.

    >>> find_stamp("on Friday, 14 March 2025 at 8:30 pm by QA"), find_stamp("Fri Mar 14 08:30:00 2025, 2 probes")
    ('14 March 2025 8:30 pm', 'Mar 14 2025 08:30:00')
    """
    sentence = _FILLER.sub(" ", _INTERVAL.sub(" ", sentence))
    if not _CLOCK.search(sentence):
        sentence = _SPOKEN_CLOCK.sub(lambda m: f"{m[1] or m[3] or m[5]}:{m[2] or m[4] or m[6] or '00'} ", sentence)
    sentence = _in_english(sentence)
    clock = _CLOCK.search(sentence)
    parts = (sentence.replace(clock[0], " ", 1) if clock else sentence).split()
    for at in range(len(parts)):
        for count in (1, 2, 3):
            if date_readings(day := " ".join(parts[at : at + count]).strip(",;:.()[]<>=\"'")):
                return f"{day} {clock[0]}" if clock else day
    return ""


def clocks_apart(texts: list[str]) -> tuple[list[str], NDArray[np.float64]]:
    """Each text with its clock set to zero, and the seconds taken out. Few texts then differ, and need reading.

    >>> clocks_apart(["1.2.2025 10:00:01", "1.2.2025 10:00:02", "End"])
    (['1.2.2025 00:00:00', '1.2.2025 00:00:00', 'End'], array([36001., 36002.,     0.]))
    """
    width = max(1, min(max(map(len, texts)), 80))
    strings = np.array(texts, f"U{width}")
    codes = strings.view(np.uint32).reshape(len(texts), width)
    shapes = np.where(codes - ord("0") < 10, ord("0"), codes).astype(np.uint32).view(strings.dtype).ravel()
    seconds, waiting = np.zeros(len(texts)), np.ones(len(texts), bool)
    for _shape in range(_SHAPES):
        if not waiting.any():
            break
        shape = shapes[waiting.argmax()]
        alike = np.flatnonzero(shapes == shape)
        waiting[alike] = False
        if not (found := _CLOCK.search(shape) or _PACKED_CLOCK.search(shape)) or not found[0].isascii():
            continue
        spans = [slice(*found.span(group)) if found[group] else slice(0) for group in (1, 2, 3, 4)]
        digits = [codes[alike, span] - ord("0") for span in spans]
        hour, minute, second, fraction = (part @ 10 ** np.arange(part.shape[1])[::-1] for part in digits)
        halved = bool(found[5]) or _in_english(shape) != shape
        sound = (minute < 60) & (second < 60) & ((hour <= 12) | (not halved))
        clock = (hour % 12 if halved else hour) * 3600 + minute * 60 + second + fraction / 10 ** len(found[4] or "")
        seconds[alike[sound]] = clock[sound]
        for span in spans:
            codes[alike[sound], span] = ord("0")
    return strings.tolist(), seconds


@lru_cache(256)
def _offset(zone: str) -> int | None:
    if found := re.search(r"([+-])(\d\d):?(\d\d)?", zone):
        return int(found[1] + "1") * (int(found[2]) * 3600 + int(found[3] or 0) * 60)
    return 0 if zone in ("Z", "UTC", "GMT") else None


@lru_cache(4096)
def date_readings(text: str) -> dict[str, int]:
    """The days since 1970 that a date means, in each order that makes it a date.

    >>> list(date_readings("6/03/2023")), list(date_readings("06/21/16"))
    (['dmy', 'mdy'], ['mdy'])
    """
    days = {order: _day(*parts) for order, parts in date_parts(text).items()}
    return {order: day for order, day in days.items() if day is not None}


def date_parts(text: str) -> dict[str, tuple[int, int, int]]:
    """Year, month and day in each order that the figures could be in, even where that month has no such day.

    >>> date_parts("31.04.26")
    {'dmy': (2026, 4, 31), 'ymd': (2031, 4, 26)}
    """
    return {order: parts for order, texts in _arrangements(text).items() if (parts := _in_range(*texts))}


def _arrangements(text: str) -> dict[str, tuple[str, str, str]]:
    if len(text) > 40:
        return {}
    text = _WEEKDAY.sub("", text)
    if found := _NUMERIC_DATE.fullmatch(text):
        first, second, third = filter(None, found.groups())
        if len(first) == 4:
            return dict.fromkeys(DATE_ORDERS, (first, second, third))
        return {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
    parts = [part for part in words(text).split() if part not in ("st", "nd", "rd", "th")]
    figures = [part for part in parts if part.isdecimal()]
    months = [str(n) for part in parts for n, name in enumerate(_ANY_MONTHS, 1) if name.match(part)]
    if len(parts) != 3 or len(figures) != 2 or len(months) != 1:
        return {}
    day, year = figures[::-1] if len(figures[0]) == 4 else figures
    return dict.fromkeys(DATE_ORDERS, (year, months[0], day))


def _in_range(year: str, month: str, day: str) -> tuple[int, int, int] | None:
    full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
    if len(year) not in (2, 4) or len(day) > 2 or not 1899 <= full < 2200:
        return None
    return (full, int(month), int(day)) if 1 <= int(month) <= 12 and 1 <= int(day) <= 31 else None


def _day(year: int, month: int, day: int) -> int | None:
    try:
        return date(year, month, day).toordinal() - EPOCH
    except ValueError:
        return None


def iso_date(day: int) -> str:
    return date.fromordinal(day + EPOCH).isoformat()
