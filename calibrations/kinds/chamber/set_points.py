"""A set point is one row. A cell holds a whole series as a list, unless a logger's file gave that series."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.kinds.base import NOMINAL, Grid, GridColumn, GridRow, Subject
from calibrations.kinds.chamber.fields import PLACE_NAME, humidity_sources
from calibrations.kinds.chamber.places import places_of
from labsys.core.documents import Document
from labsys.core.forms.fields import read_number
from labsys.core.wording import moment
from labsys.metrology.procedures.chamber.temperature import radiation_is_assumed
from labsys.tabular.numbers import to_json

SET_HUMIDITY = "set_humidity"
SENSOR = "sensor_"
EXCLUDED = "excluded"
DISPLAYS = {"temperature": "display_temperature", "humidity": "display_humidity"}
RADIATIONS = {"emissivity": "radiation_emissivity", "shield": "radiation_shield", "wall": "radiation_wall"}


def read_list(text: str) -> list[int | float]:
    if not (parts := [part for part in re.split(r",?\s+|;", text) if part]):
        raise ValidationError(_("There is no number in this list."))
    return [to_json(read_number(part)) for part in parts]


def read_exclusions(text: str) -> list[Document]:
    """Parses excluded sensors and their reasons, as in `P3: broken; P7: fell off`."""
    found = []
    for part in re.split(rf";\s*(?={PLACE_NAME.pattern}\s*:)", text):
        place, _colon, reason = (each.strip() for each in part.partition(":"))
        if not reason or not PLACE_NAME.fullmatch(place):
            raise ValidationError(_("Give the place and the reason, as in “P3: the wire is broken”."))
        found.append({"place": place, "reason": reason})
    return found


def check_cell(subject: Subject, column: str, text: str) -> None:
    if column == EXCLUDED:
        names = [place.name for place in places_of(subject)]
        if any(each["place"] not in names for each in read_exclusions(text)):
            raise ValidationError(_("There is no such place. There are: %(places)s.") % {"places": ", ".join(names)})
    elif column == SET_HUMIDITY:
        if not 0 <= read_number(text) <= 100:
            raise ValidationError(_("A humidity must be from 0 to 100 %RH."))
    elif column in ("minutes", "settled_minutes", "humidity_homogeneity"):
        if read_number(text) < 0:
            raise ValidationError(_("This cannot be negative."))
    else:
        read_list(text)


class Columns(dict[str, GridColumn]):
    """Knows the column of any place, so that readings at a place that was taken off the list can be cleared."""

    def __contains__(self, key: object) -> bool:
        stray = isinstance(key, str) and key.startswith(SENSOR) and PLACE_NAME.fullmatch(key.removeprefix(SENSOR))
        return super().__contains__(key) or bool(stray)

    def __missing__(self, key: str) -> GridColumn:
        return GridColumn(key, key.removeprefix(SENSOR), _("not among the places"), numeric=False)


def columns(subject: Subject) -> Columns:
    def listed(key: str, label: str, hint: str) -> GridColumn:
        return GridColumn(key, label, hint, numeric=False)

    every = [
        GridColumn(NOMINAL, _("Set temperature"), "°C"),
        GridColumn(SET_HUMIDITY, _("Set humidity"), "%RH", checked=True),
        listed(DISPLAYS["temperature"], _("Display"), "°C"),
        *(listed(SENSOR + place.name, place.name, f"{place.words}, °C".lstrip(", ")) for place in places_of(subject)),
        listed(DISPLAYS["humidity"], _("Display"), "%RH"),
        *(listed(key, label, "%RH" if key == "humidity" else "°C") for key, label in humidity_sources().items()),
        GridColumn("minutes", _("First to last reading"), "min", checked=True),
        GridColumn("settled_minutes", _("Steady beforehand"), "min", checked=True),
        GridColumn(RADIATIONS["wall"], _("Radiation"), _("wall minus air, K")),
        GridColumn(RADIATIONS["emissivity"], _("or"), _("dark minus bright sensor, K")),
        GridColumn(RADIATIONS["shield"], _("or"), _("bare minus shielded, K")),
        GridColumn("wall_temperature", _("Wall temperature"), "°C"),
        GridColumn("loading", _("Loaded minus empty"), "K"),
        GridColumn("humidity_homogeneity", _("Measured homogeneity"), "%RH", checked=True),
        GridColumn(EXCLUDED, _("Excluded"), _("place: reason"), numeric=False),
    ]
    return Columns({column.key: column for column in every})


def column_at(path: str) -> str | None:
    """The column behind a path within a worksheet's row."""
    name, _dot, rest = path.partition(".")
    if name == "temperature":
        return SENSOR + rest
    by_quantity = {"indication": DISPLAYS, "setpoint": {"temperature": NOMINAL, "humidity": SET_HUMIDITY}}
    return name if name in humidity_sources() else by_quantity.get(name, {}).get(rest)


def _from_file(row: GridRow) -> dict[str, Any]:
    """What the logger's file gave, by the column into which it would otherwise be typed."""
    logged = row.logged or {}
    given = {
        **{SENSOR + place: series for place, series in logged.get("temperature", {}).items()},
        **{column: (logged.get("indication") or {}).get(quantity) for quantity, column in DISPLAYS.items()},
        **{source: logged.get(source) for source in humidity_sources()},
        "settled_minutes": logged.get("settled_seconds"),
    }
    return {column: value for column, value in given.items() if value is not None}


def _wanted(subject: Subject, row: GridRow, every: Mapping[str, GridColumn]) -> Iterator[tuple[str, bool]]:
    """The columns that are of use for this set point, and whether the method asks for each."""
    whole = subject.setting("method.kind") != "C"
    humid = SET_HUMIDITY in row.values
    yield from ((NOMINAL, False), (DISPLAYS["temperature"], True), (SET_HUMIDITY, False))
    if not row.logged:
        yield from ((key, True) for key in every if key.startswith(SENSOR))
        yield from (("minutes", whole), (EXCLUDED, False))
    if whole:
        yield from (("settled_minutes", True), ("wall_temperature", False))
    if humid:
        yield from ((DISPLAYS["humidity"], True), ("humidity_homogeneity", False))
        if not _from_file(row).keys() & humidity_sources().keys():
            yield subject.setting("details.humidity_source", "humidity"), True
    if not radiation_is_assumed(row.number(NOMINAL) or 0):
        yield from ((key, method == "wall") for method, key in RADIATIONS.items())
        yield "wall_temperature", False
    needed = subject.setting("method.loading_requested") or subject.setting("method.load.gives_off_heat")
    if needed or subject.setting("method.kind") == "B":
        yield "loading", bool(needed)


def grid(subject: Subject, row: GridRow, number: int, every: Columns) -> Grid:
    given = _from_file(row)
    wanted = {key: asked for key, asked in _wanted(subject, row, every) if key not in given}
    keys = [key for key in dict.fromkeys([*every, *row.values]) if key in wanted or key in row.values]
    title = _("Set point %(number)d") % {"number": number}
    if row.logged:
        times = {end: moment(row.logged[end], "minutes") for end in ("start", "end")}
        title = f"{title}: " + _("from the file, %(start)s to %(end)s") % times
    return Grid([every[key] for key in keys], [row], [(row.id, key) for key in keys if wanted.get(key)], title=title)


def reading(subject: Subject, row: GridRow) -> Document:
    """The worksheet's row. What is both typed and in the file is named in `given_twice`, which blocks."""
    logged, given = row.logged or {}, _from_file(row)
    seconds = None if "minutes" not in row.values else 60 * (row.number("minutes") or 0)

    def series(column: str) -> Any:
        if column in given or column not in row.values:
            return given.get(column)
        values = read_list(row.values[column])
        if seconds is None or len(values) < 2:
            return values
        return {"values": values, "times": [seconds * index / (len(values) - 1) for index in range(len(values))]}

    every = columns(subject)
    sensors = [key for key in dict.fromkeys([*every, *given, *row.values]) if key.startswith(SENSOR)]
    twice = [f"{every[key].label} ({every[key].hint})" for key in given if key in row.values]
    radiations = [method for method, key in RADIATIONS.items() if key in row.values]
    radiation = {"wall_temperature": row.number("wall_temperature")}
    settled = row.number("settled_minutes")
    found = {
        "setpoint": {"temperature": row.number(NOMINAL), "humidity": row.number(SET_HUMIDITY)},
        "indication": {quantity: series(column) for quantity, column in DISPLAYS.items()},
        "temperature": {key.removeprefix(SENSOR): each for key in sensors if (each := series(key))},
        **{source: series(source) for source in humidity_sources()},
        "humidity_homogeneity": row.number("humidity_homogeneity"),
        "radiation": radiation | _radiation(row, radiations),
        "loading": row.number("loading"),
        "settled_seconds": given.get("settled_minutes", settled and 60 * settled),
        "channels": logged.get("channels"),
        "excluded": [
            *({key: value or None for key, value in each.items()} for each in logged.get("excluded", [])),
            *(read_exclusions(row.values[EXCLUDED]) if EXCLUDED in row.values else []),
        ],
        "window": {key: logged[key] for key in ("start", "end", "files")} if logged else None,
        "given_twice": twice,
    }
    return {key: value for key, value in found.items() if value is not None and value != []}


def _radiation(row: GridRow, methods: list[str]) -> Document:
    """Two ways at once leave the method open, and the engine then asks for one."""
    if methods:
        return {"method": methods[0] if len(methods) == 1 else None, "difference": row.number(RADIATIONS[methods[0]])}
    assumed = radiation_is_assumed(row.number(NOMINAL) or 0)
    return {"method": "wall"} if "wall_temperature" in row.values and not assumed else {}
