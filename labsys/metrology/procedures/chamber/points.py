"""What temperature and humidity share: from a survey of the places to a finished point."""

from dataclasses import dataclass, field, replace
from decimal import Decimal

from labsys.metrology.budget import UncertaintyLine, bounded, neglected
from labsys.metrology.conformity import Decision, Limits, at_most, worst
from labsys.metrology.noise import as_decimal
from labsys.metrology.point import finish
from labsys.metrology.procedures.chamber.result import ChamberPoint, ChamberReported, Sensor, SensorReported
from labsys.metrology.procedures.chamber.series import ObservedSeries
from labsys.metrology.procedures.chamber.worksheet import UNITS, ChamberWorksheet, Display, Quantity
from labsys.metrology.result import Point
from labsys.metrology.rounding import place_of, printed, round_to
from labsys.metrology.text import _

# The coarsest place to which homogeneity, stability and their like are printed.
PLACES = {"temperature": -2, "humidity": -1}


@dataclass(frozen=True)
class Station:
    """One place. `lines` are its standard's.

    Where its mean was worked out, `observed` is None, `lines` are those of all that it follows from, and `slope` is
    its change with the temperature there.
    """

    mean: float
    observed: ObservedSeries | None
    lines: list[UncertaintyLine]
    channel: str | None = None
    slope: float | None = None

    @property
    def budget(self) -> list[UncertaintyLine]:
        if self.observed is None:
            return self.lines
        label = _("Scatter of the reference's readings")
        return [self.observed.summary.line("reference", label, sensitivity=-1.0), *self.lines]

    def budget_times(self, factor: float) -> list[UncertaintyLine]:
        return [replace(line, sensitivity=factor * line.sensitivity) for line in self.budget]


@dataclass(frozen=True)
class Survey:
    """One quantity at one set point, corrected."""

    row: int
    quantity: Quantity
    setpoint: float | None
    indication: ObservedSeries
    place: str
    reference: ObservedSeries
    stations: dict[str, Station]
    homogeneity: float | None = None
    radiation: float | None = None
    loading: float | None = None
    absolute_humidity: float | None = None
    further: list[UncertaintyLine] = field(default_factory=list)

    @property
    def nominal(self) -> float:
        return self.reference.mean if self.setpoint is None else self.setpoint

    @property
    def series(self) -> list[ObservedSeries]:
        return [self.indication, *(each.observed for each in self.stations.values() if each.observed)]

    @property
    def repeated(self) -> bool:
        return any(each.summary.n > 1 for each in self.series)


def display_lines(indication: ObservedSeries, resolution: float | None) -> list[UncertaintyLine]:
    return [
        indication.summary.line("indication", _("Scatter of the display's readings")),
        bounded("resolution", _("Resolution of the display"), (resolution or 0) / 2),
    ]


def point_of(sheet: ChamberWorksheet, survey: Survey) -> ChamberPoint:
    display: Display = getattr(sheet.instrument, survey.quantity)
    reference, means = survey.reference, [each.mean for each in survey.stations.values()]
    homogeneity = survey.homogeneity
    if homogeneity is None:
        homogeneity = sheet.method.homogeneity_fraction * max(abs(mean - reference.mean) for mean in means)
    stability = max(each.stability or 0.0 for each in survey.series)

    temporal = bounded("stability", _("Stability in time"), stability)
    if not survey.repeated:
        temporal = neglected(temporal.key, temporal.label, _("Not evaluated: no reading was repeated."))
    shared = [temporal, *survey.further]
    spatial = bounded("homogeneity", _("Homogeneity in space"), homogeneity)
    if len(means) == 1 and survey.homogeneity is None:
        spatial = neglected(spatial.key, spatial.label, _("Not evaluated: there is only one sensor."))
    lines = [
        *display_lines(survey.indication, display.resolution),
        *survey.stations[survey.place].budget,
        spatial,
        *shared,
    ]
    limits = Limits.within(display.mpe.at(survey.nominal, display.span)) if display.mpe else None
    point = _finish(sheet, survey, survey.indication.mean - reference.mean, lines, limits, display.resolution)

    # A simulation for every sensor would take minutes.
    plain = sheet.model_copy(update={"coverage": None}) if point.coverage == "monte-carlo" else sheet
    sensors = [_sensor(plain, survey, name, shared) for name in survey.stations]
    fine = _fine_place(survey, next(each.reported.U for each in sensors if each.place == survey.place))
    last = place_of(Decimal(point.reported.U)) if point.U else fine
    from_setpoint = None if survey.setpoint is None else reference.mean - survey.setpoint
    gradient = max(means) - min(means) if len(means) > 1 else None
    fluctuation = max((each.fluctuation for each in sensors if each.fluctuation is not None), default=None)
    reported = ChamberReported(
        **point.reported.model_dump(),
        setpoint=None if survey.setpoint is None else printed(as_decimal(survey.setpoint)),
        indication=printed(round_to(survey.indication.mean, last)),
        reference=printed(round_to(reference.mean, last)),
        from_setpoint=_shown(from_setpoint, last),
        homogeneity=_shown(None if spatial.note else homogeneity, fine),
        stability=_shown(None if temporal.note else stability, fine),
        gradient=_shown(gradient, fine),
        fluctuation=_shown(fluctuation, PLACES[survey.quantity]),
        radiation=_shown(survey.radiation, fine),
        loading=_shown(survey.loading, fine),
        minutes=_shown(reference.seconds and reference.seconds / 60, -1),
    )
    return ChamberPoint(
        **{**dict(point), "reported": reported},
        row=survey.row,
        quantity=survey.quantity,
        unit=UNITS[survey.quantity],
        place=survey.place,
        setpoint=survey.setpoint,
        indication=survey.indication.mean,
        reference=reference.mean,
        from_setpoint=from_setpoint,
        count=reference.summary.n,
        homogeneity=homogeneity,
        stability=stability,
        gradient=gradient,
        fluctuation=fluctuation,
        radiation=survey.radiation,
        absolute_humidity=survey.absolute_humidity,
        tolerance_decision=worst(each.decision for each in sensors),
        fluctuation_decision=worst(each.fluctuation_decision for each in sensors),
        sensors=sensors,
        indication_trace=survey.indication.trace(),
    )


def _sensor(sheet: ChamberWorksheet, survey: Survey, name: str, shared: list[UncertaintyLine]) -> Sensor:
    display: Display = getattr(sheet.instrument, survey.quantity)
    station, limits = survey.stations[name], None
    if display.tolerance and survey.setpoint is not None:
        limits = Limits.within(display.tolerance.at(survey.setpoint, display.span))
    point = _finish(sheet, survey, station.mean - survey.nominal, [*station.budget, *shared], limits)
    last = place_of(Decimal(point.reported.U)) if point.U else PLACES[survey.quantity]
    fluctuation = station.observed.fluctuation if station.observed else None
    shown = _shown(fluctuation, PLACES[survey.quantity])
    steady: Decision | None = None
    if sheet.decision_rule and display.max_fluctuation and shown:
        steady = at_most(shown, display.max_fluctuation)
    return Sensor(
        place=name,
        channel=station.channel,
        mean=station.mean,
        from_setpoint=None if survey.setpoint is None else point.value,
        from_reference=station.mean - survey.reference.mean,
        fluctuation=fluctuation,
        U=point.U,
        slope=station.slope,
        decision=point.decision,
        fluctuation_decision=steady,
        reported=SensorReported(
            **point.reported.model_dump(),
            mean=printed(round_to(station.mean, last)),
            from_reference=printed(round_to(station.mean - survey.reference.mean, last)),
            fluctuation=shown,
        ),
        trace=station.observed.trace() if station.observed else [],
    )


def _finish(
    sheet: ChamberWorksheet,
    survey: Survey,
    value: float,
    lines: list[UncertaintyLine],
    limits: Limits | None,
    resolution: float | None = None,
) -> Point:
    span = getattr(sheet.instrument, survey.quantity).span
    return finish(
        sheet,
        value,
        lines,
        limits=limits,
        cmc=max((floor.at(survey.nominal, span) for floor in sheet.floors(survey.quantity)), default=0.0),
        reading=survey.nominal,
        span=span,
        quantity=survey.quantity,
        display=resolution,
        dominant_rectangles=False,
    )


def _fine_place(survey: Survey, U: str) -> int:
    return min(place_of(Decimal(U)), PLACES[survey.quantity])


def _shown(value: float | None, place: int) -> str | None:
    return None if value is None else printed(round_to(value, place))
