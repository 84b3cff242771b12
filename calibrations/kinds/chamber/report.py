"""A chamber's tables, plots and statements."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from django.utils.translation import gettext as _

from calibrations.kinds.base import Subject
from calibrations.kinds.chamber.pictures import drawing, plot
from calibrations.kinds.chamber.places import chamber_of, places_of
from calibrations.kinds.report import (
    DECISIONS,
    Cell,
    Figure,
    Heading,
    Line,
    Report,
    Table,
    error_cell,
    filled,
    is_outside,
    mpe_cell,
    point_lines,
    uncertainty_cells,
)
from labsys.core.documents import Document
from labsys.core.wording import NOTHING, moment, number, quantity
from labsys.metrology.procedures.chamber.worksheet import DIFFERENCES, UNITS
from labsys.metrology.stored import ChamberPoint, ChamberResult, Sensor

MET = ("pass", None)
PointDecision = Literal["decision", "tolerance_decision", "fluctuation_decision"]
SensorDecision = Literal["decision", "fluctuation_decision"]


def quantities() -> dict[str, str]:
    return {"temperature": _("Temperature"), "humidity": _("Relative humidity")}


def levels_in_words(levels: Document) -> str:
    return ", ".join(quantity(levels[name], unit) for name, unit in UNITS.items() if levels.get(name) is not None)


def set_point_words(row: Document) -> str:
    return levels_in_words(row["setpoint"])


def single_levels(worksheet: Document, result: ChamberResult) -> Document:
    """Returns the set point of each quantity that has only one. Engine 1.0 tells only of a single row."""
    summary = result["summary"]
    return summary.get("single_levels", worksheet["readings"][0]["setpoint"] if summary["single_point"] else {})


def title_of(worksheet: Document, point: ChamberPoint) -> str:
    return f"{set_point_words(worksheet['readings'][point['row']])}: {quantities()[point['quantity']].lower()}"


def report(subject: Subject, worksheet: Document, result: ChamberResult) -> Report:
    points = result["points"]
    if not points:
        return Report([])
    tables = [
        *filter(None, (_errors(worksheet, points, name) for name in DIFFERENCES)),
        _circumstances(worksheet, points),
        *(_sensors(worksheet, point) for point in points),
        _places(subject),
    ]
    requirements = list(_requirements(worksheet, result))
    return Report(tables, [], list(_notes(worksheet, result)), requirements, list(_scope(worksheet, result)))


def _errors(worksheet: Document, points: Sequence[ChamberPoint], name: str) -> Table | None:
    own = [(index, point) for index, point in enumerate(points) if point["quantity"] == name]
    if not own:
        return None
    shown, unit, difference = [point for _index, point in own], own[0][1]["unit"], DIFFERENCES[name]
    humid = name == "humidity"

    def setting(quantity: str) -> Callable[[ChamberPoint], Figure]:
        return lambda point: Figure(worksheet["readings"][point["row"]]["setpoint"].get(quantity))

    cells: list[Cell[ChamberPoint]] = [
        (Heading(_("Set point"), "degC", means="level" if humid else "nominal"), setting("temperature")),
        (Heading("", "%RH", detail=not humid, means="nominal" if humid else "level"), setting("humidity")),
        (Heading(_("Display"), unit, detail=True, means="indication"), lambda p: Figure(p["reported"]["indication"])),
        (Heading(_("Reference"), unit, means="reference"), lambda p: Figure(p["reported"]["reference"])),
        error_cell(difference),
        *uncertainty_cells(points, difference),
        (Heading(_("From set point"), difference, detail=True), lambda p: Figure(p["reported"]["from_setpoint"])),
        (Heading(_("Homo­geneity"), difference), lambda p: Figure(p["reported"]["homogeneity"])),
        (Heading(_("Stability"), difference), lambda p: Figure(p["reported"]["stability"])),
        (Heading(_("Gradient"), difference, detail=True), lambda p: Figure(p["reported"]["gradient"])),
        mpe_cell(difference, detail=True),
    ]
    title = _("%(quantity)s: the display against the reference") % {"quantity": quantities()[name]}
    return Table(title, point_lines(own, filled(shown, cells)))


def _circumstances(worksheet: Document, points: Sequence[ChamberPoint]) -> Table:
    methods = {"emissivity": _("two emissivities"), "shield": _("shield"), "wall": _("wall"), None: _("assumed")}

    def row(point: ChamberPoint) -> Document:
        return worksheet["readings"][point["row"]]

    def radiation(point: ChamberPoint, name: str) -> str | None:
        return row(point).get("radiation", {}).get(name)

    def start(point: ChamberPoint) -> str:
        began = row(point).get("window", {}).get("start")
        return moment(began, "minutes") if began else NOTHING

    cells: list[Cell[ChamberPoint]] = [
        (Heading(_("Set point"), words=True), lambda point: set_point_words(row(point))),
        (Heading(_("From"), words=True), start),
        (Heading(_("Duration"), "min"), lambda p: Figure(p["reported"]["minutes"])),
        (Heading(_("Readings")), lambda point: str(point["count"])),
        (Heading(_("Radiation ±"), "K"), lambda p: Figure(p["reported"]["radiation"])),
        (Heading(_("Found by"), words=True), lambda point: methods[radiation(point, "method")]),
        (Heading(_("Wall"), "degC", means="level"), lambda point: Figure(radiation(point, "wall_temperature"))),
        (Heading(_("Loaded minus empty"), "K"), lambda p: Figure(p["reported"]["loading"])),
    ]
    shown = [point for point in points if point["quantity"] == "temperature"]
    cells = filled(shown, cells)
    lines = [Line([(heading, text(point)) for heading, text in cells], outside=is_outside(point)) for point in shown]
    return Table(_("Readings, radiation and loading"), lines, detail=True)


def _sensors(worksheet: Document, point: ChamberPoint) -> Table:
    difference = DIFFERENCES[point["quantity"]]
    cells: list[Cell[Sensor]] = [
        (Heading(_("Place"), words=True), lambda sensor: sensor["place"]),
        (Heading(_("Channel"), words=True, detail=True), lambda sensor: sensor["channel"] or NOTHING),
        (Heading(_("Mean"), point["unit"], means="value"), lambda p: Figure(p["reported"]["mean"])),
        (Heading("U", difference, means="U"), lambda p: Figure(p["reported"]["U"])),
        (Heading("k", detail=True, means="k"), lambda p: Figure(p["reported"]["k"])),
        (Heading(_("From %(place)s") % point, difference), lambda p: Figure(p["reported"]["from_reference"])),
        (Heading(_("Fluctuation"), difference), lambda p: Figure(p["reported"]["fluctuation"])),
        (
            Heading(_("Fluctuation's verdict"), words=True, detail=True),
            lambda sensor: str(DECISIONS.get(sensor["fluctuation_decision"] or "", NOTHING)),
        ),
    ]
    if point["setpoint"] is not None:
        cells.append(
            (Heading(_("From set point"), difference, means="deviation"), lambda p: Figure(p["reported"]["value"]))
        )
    cells.append(
        (Heading(_("Tolerance ±"), difference, detail=True, means="mpe"), lambda p: Figure(p["reported"]["mpe"]))
    )
    cells = filled(point["sensors"], cells)
    lines = [
        Line([(heading, text(sensor)) for heading, text in cells], sensor["decision"], outside=is_outside(point))
        for sensor in point["sensors"]
    ]
    return Table(title_of(worksheet, point), lines, plot(point, quantities()[point["quantity"]]), with_chart=True)


def _places(subject: Subject) -> Table:
    places = places_of(subject)
    headings = [Heading(words, "m") for words in (_("From the left wall"), _("From the door"), _("From the floor"))]
    lines = [
        Line([(Heading(_("Place"), words=True), place.name), *zip(headings, map(Figure, place.position), strict=True)])
        for place in places
        if place.position
    ]
    picture = drawing(chamber_of(subject).sides, places)
    return Table(_("Places of the sensors"), lines, picture, detail=True, with_chart=True)


def _requirements(worksheet: Document, result: ChamberResult) -> Iterator[tuple[str, str]]:
    """Yields each requirement with its decision. One that is not a plain pass names where."""
    summary = result["summary"]
    tolerance = _("Every place within the tolerance of the set point")
    fluctuation = _("Fluctuation, with no guard band")
    statements: list[tuple[str | None, str, PointDecision, SensorDecision | None]] = [
        (summary["display_decision"], _("The display's error at the reference place"), "decision", None),
        (summary["tolerance_decision"], tolerance, "tolerance_decision", "decision"),
        (summary["fluctuation_decision"], fluctuation, "fluctuation_decision", "fluctuation_decision"),
    ]
    for decision, words, of_point, of_sensor in statements:
        if not decision:
            continue
        unmet = []
        for point in result["points"]:
            if point[of_point] not in MET:
                places = [each["place"] for each in point["sensors"] if of_sensor and each[of_sensor] not in MET]
                unmet.append(title_of(worksheet, point) + (f" [{', '.join(places)}]" if places else ""))
        where = _("%(requirement)s (not met outright at %(where)s)") % {"requirement": words, "where": "; ".join(unmet)}
        yield where if unmet else words, decision


def _scope(worksheet: Document, result: ChamberResult) -> Iterator[str]:
    if single := single_levels(worksheet, result):
        if result["summary"]["single_point"] or len(single) == len(UNITS):
            words = _("Single-point calibration at %(point)s. The results hold for no other set point.")
        elif "temperature" in single:
            words = _("Single-point calibration at %(point)s. The results hold for no other temperature.")
        else:
            words = _("Single-point calibration at %(point)s. The results for humidity hold for no other humidity.")
        yield words % {"point": levels_in_words(single)}
    if result["summary"]["holds_for"] == "places":
        yield _("The results hold only for the places measured, and not for the whole working space.")


def _qualifications(worksheet: Document, points: Sequence[ChamberPoint]) -> Iterator[str]:
    """Yields notes where the usual sentences on homogeneity and coverage do not tell all."""
    if (fraction := worksheet["method"].get("homogeneity_fraction", 1)) < 1:
        words = _("Here the homogeneity is %(fraction)s times the largest distance from the reference's mean.")
        yield words % {"fraction": number(fraction)}
    for row in (worksheet["readings"][point["row"]] for point in points if point["quantity"] == "humidity"):
        if row.get("humidity_homogeneity") is not None:
            yield _("At %(point)s, the homogeneity of humidity was measured.") % {"point": set_point_words(row)}
    if any(each["reported"]["k"] != point["reported"]["k"] for point in points for each in point["sensors"]):
        yield _("The U of a single place has its own coverage factor k.")
    if any(point["cmc"] for point in points):
        yield _("The U of a single place is never under the laboratory's calibration and measurement capability.")


def _notes(worksheet: Document, result: ChamberResult) -> Iterator[str]:
    if result["summary"]["holds_for"] == "working-space":
        yield _("The results hold for the working space that the sensors enclose.")
    yield _(
        "The error is the display's mean minus the reference's corrected mean. Homogeneity is the largest distance of "
        "a place's mean from the reference's, the gradient the largest difference of two means, stability the largest "
        "distance of any reading from its own mean, and fluctuation a sensor's highest reading minus its lowest. "
        "The U of a single place leaves out the homogeneity and the display. Each figure is rounded by itself."
    )
    yield _("“From set point” is the measured mean minus the set point.")
    yield from _qualifications(worksheet, result["points"])
    if any(point["quantity"] == "humidity" for point in result["points"]):
        yield _("Humidity was measured at one place, and worked out for the others from their temperatures.")
        if any(each.get("slope") for point in result["points"] for each in point["sensors"]):
            yield _("The U of a humidity that was worked out includes both temperature sensors, as independent.")
        ice = worksheet["method"].get("humidity_over") == "ice"
        yield _("Below 0 °C, relative humidity is over ice.") if ice else _("Relative humidity is over water.")
        if worksheet.get("decision_rule", {}).get("width") is not None:
            yield _("For humidity, the guard band is the same figure in %RH.")
    for row in worksheet["readings"]:
        for each in row.get("excluded", []):
            sensor = " / ".join(filter(None, (each.get("place"), each.get("channel"))))
            facts = {"point": set_point_words(row), "sensor": sensor, "reason": each["reason"]}
            yield _("At %(point)s, %(sensor)s is excluded: %(reason)s") % facts
    files = [each for row in worksheet["readings"] for each in row.get("window", {}).get("files", [])]
    yield from dict.fromkeys(_("Logger's file: %(name)s, SHA-256 %(sha256)s") % each for each in files)
