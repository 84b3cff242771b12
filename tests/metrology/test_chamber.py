"""Chambers and their displays, by KP 2.5.2/01/23."""

from itertools import product
from math import hypot, sqrt

import GTC
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labsys.metrology import WorksheetError, evaluate
from quality.validation.examples.chamber import CHAMBER

THERMOMETER, HYGROMETER = CHAMBER["standards"]
RULE = {"kind": "simple"}


def steady(value, count=31, step=60):
    values = [value + 0.02 * (-1) ** n * (n > 0) for n in range(count)]
    return {"values": values, "times": [step * n for n in range(count)]}


def nine(**others):
    return {f"P{n}": steady(23.1) for n in range(1, 10)} | others


def at(temperature, humidity=None, /, **others):
    """A sound row."""
    return {
        "setpoint": {"temperature": temperature, "humidity": humidity},
        "indication": {"temperature": [temperature], "humidity": humidity and [humidity]},
        "temperature": {f"P{n}": steady(temperature + 0.1) for n in range(1, 10)},
        "humidity": humidity and steady(humidity),
        "settled_seconds": 1800,
        **others,
    }


def chamber(row=None, *, limits=None, method=None, **sections):
    usual = {"setpoint": {"temperature": 23}, "indication": {"temperature": [23]}, "temperature": nine()}
    return evaluate(
        {
            "procedure": "chamber",
            "instrument": {
                "volume": 0.25,
                "temperature": {"resolution": 0.1, **(limits or {})},
                "humidity": {"resolution": 0.1},
            },
            "method": {"kind": "A", "reference_sensor": "P9", **(method or {})},
            "conditions": {"temperature": [22, 24], "barometric_pressure": 101.325},
            "standards": [THERMOMETER, HYGROMETER],
            "readings": [{**usual, "settled_seconds": 1800, **(row or {})}],
            **sections,
        }
    )


def codes(result):
    return {finding.code for finding in result.findings} - {"single-point"}


def found(result, code):
    return [finding for finding in result.findings if finding.code == code]


def cells(result, code):
    return [cell for finding in found(result, code) for cell in finding.cells]


def line(point, key):
    return next(each for each in point.budget if each.key == key)


def test_the_example_of_section_15_holds_for_its_places_only():
    result = evaluate(CHAMBER)
    assert (result.summary.single_point, result.summary.holds_for, codes(result)) == (True, "places", set())


def test_one_bad_corner_fails_the_chamber_and_not_its_display():
    limits = {"mpe": 2, "tolerance": 1, "max_fluctuation": 0.04}
    result = chamber({"temperature": nine(P3=steady(24.2))}, limits=limits, decision_rule=RULE)
    summary, (point,) = result.summary, result.points
    assert (summary.display_decision, summary.fluctuation_decision) == ("pass", "pass")
    assert (summary.tolerance_decision, summary.decision) == ("fail", "fail")
    assert [each.place for each in point.sensors if each.decision == "fail"] == ["P3"]
    kept = [each.contribution for each in point.budget if each.key not in ("homogeneity", "indication", "resolution")]
    assert pytest.approx(2 * hypot(*kept)) == point.sensors[2].U
    assert (point.reported.gradient, point.reported.fluctuation) == ("1.10", "0.04")


def test_each_channel_has_its_own_errors():
    tables = {f"CH{n}": [[0, 0], [46.2, 0.02 * n]] for n in range(1, 10)}
    standards = [{**THERMOMETER, "channel_errors": tables}]
    result = chamber({"channels": {f"P{n}": f"ch{10 - n}" for n in range(1, 10)}}, standards=standards)
    assert [each.mean for each in result.points[0].sensors] == pytest.approx([23 + 0.01 * n for n in range(1, 10)])
    assert codes(chamber(standards=standards)) == {"channel-unknown"}


def test_an_excluded_sensor_leaves_the_figures_and_brings_its_reason():
    result = chamber({"temperature": nine(P3=steady(793.8)), "excluded": [{"place": "P3", "reason": "Wire {cut}"}]})
    assert result.points[0].homogeneity == 0
    assert codes(result) == {"channel-excluded", "too-few-sensors"}
    assert any(finding.message.endswith("P3 is excluded: Wire {cut}") for finding in result.findings)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, ""),
        ({"row": {"temperature": nine(P1=steady(23, step=30))}}, "too-few-readings"),
        ({"row": {"temperature": nine(P1=[23] * 31)}}, "duration-unknown"),
        ({"row": {"settled_seconds": 600}}, "not-settled"),
        ({"row": {"settled_seconds": None}}, "not-settled"),
        ({"row": {"temperature": nine(P9={**steady(0), "values": [23 + n / 60 for n in range(31)]})}}, "not-settled"),
        ({"row": {"temperature": nine(P1=steady(25.2))}}, "sensor-outlier"),
        ({"row": {"temperature": nine(P1=steady(25.1))}}, ""),
        ({"row": at(50)}, ""),
        ({"row": at(-0.1)}, "radiation-missing"),
        ({"row": {"indication": {}}}, "incomplete"),
        ({"row": {"humidity": steady(45)}}, "incomplete"),
        ({"method": {"kind": "B", "load": {"dummy_percent": 30}}}, "load-too-small"),
        ({"method": {"kind": "B", "load": {"description": "Lamps", "gives_off_heat": True}}}, "loading-missing"),
        ({"limits": {"tolerance": 0.4}}, "standard-too-coarse"),
        ({"conditions": {"temperature": [22, 29]}}, "ambient-temperature"),
        ({"standards": [{**THERMOMETER, "range": [0, 20]}]}, "standard-out-of-range"),
        ({"standards": [{**THERMOMETER, "resolution": 0.02}]}, "standard-resolution"),
        ({"standards": [{**THERMOMETER, "sensor_class": "B", "response_time": 5}]}, "sensor-class sensor-response"),
    ],
)
def test_findings(changes, expected):
    assert codes(chamber(**changes)) == set(expected.split())


@pytest.mark.parametrize(("method", "half_width"), [("emissivity", 0.4), ("shield", 2), ("wall", 0.2)])
def test_measured_radiation(method, half_width):
    (point,) = chamber({"radiation": {"method": method, "difference": -2}}).points
    assert line(point, "radiation").u == pytest.approx(half_width / sqrt(3))


def test_a_warm_room_adds_the_standards_dependence():
    standards = [{**THERMOMETER, "temperature_coefficient": 0.01}]
    (point,) = chamber(conditions={"temperature": [30, 33]}, standards=standards).points
    assert line(point, "thermometer_ambient").u == pytest.approx(0.05 / sqrt(3))


def test_a_fraction_of_the_homogeneity_is_for_method_c():
    row = {"temperature": nine(P1=steady(23.5))}
    assert chamber(row, method={"kind": "C", "homogeneity_fraction": 0.5}).points[0].homogeneity == pytest.approx(0.2)
    with pytest.raises(WorksheetError, match="homogeneity_fraction"):
        chamber(row, method={"homogeneity_fraction": 0.5})


@pytest.mark.parametrize(("source", "reading", "slope"), [("dew_point", 10.5, 3.0), ("wet_bulb", 15.65, 6.4)])
def test_a_mirror_or_psychrometer_brings_its_uncertainty_in_kelvins(source, reading, slope):
    row = {"indication": {"temperature": [23], "humidity": [45]}, source: steady(reading + 0.1)}
    mirror = {"role": "hygrometer", "unit": "degC", "uncertainty": 0.1, "errors": [[0, 0.1], [30, 0.1]]}
    _temperature, point = chamber(row, standards=[THERMOMETER, mirror], cmc={"humidity": 3}).points
    assert point.reference == pytest.approx(45, abs=0.3)
    assert line(point, "hygrometer_uncertainty").sensitivity == pytest.approx(-slope, abs=0.1)
    assert line(point, "thermometer_drift").sensitivity > 2
    assert (point.U, point.limited_by) == (3, "cmc")


def test_a_long_series_is_thinned_for_its_plot_and_keeps_its_extremes():
    series = steady(23.1, 20_000, 1)
    series["values"][12_345] = 24.0
    (point,) = chamber({"temperature": nine(P9=series)}).points
    trace = point.sensors[-1].trace
    assert len(trace) <= 162 and (205.75, 24.0) in trace


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.lists(st.floats(-1e6, 1e6), max_size=4), min_size=4, max_size=4),
    st.sampled_from(["humidity", "dew_point", "frost_point", "wet_bulb"]),
)
def test_any_readings_give_a_result_in_finite_figures(series, source):
    a, b, c, d = series
    row = {"indication": {"temperature": a, "humidity": a}, "temperature": {"P9": b, "P1": c}, source: d}
    result = chamber(row, method={"frozen_bulb": True})
    assert all(0 < point.U < float("inf") for point in result.points) and (result.points or result.blocked)


def simulated(signal, unit, row, **sections):
    return evaluate(
        {
            "procedure": "chamber-simulation",
            "instrument": {"range": [0, 200], "resolution": 0.1, "mpe": 0.5, "signal": signal},
            "conditions": {"temperature": [22, 24]},
            "standards": [{"role": "simulator", "unit": unit, "uncertainty": 0.004}],
            "readings": [{"nominal": 100, **row}],
            **sections,
        }
    )


@pytest.mark.parametrize(
    ("signal", "unit", "setting", "slope"),
    [
        ({"kind": "current"}, "mA", "12", 0.08),
        ({"kind": "voltage", "range": [0, 1]}, "mV", "500", 5),
        ({"kind": "pt100"}, "ohm", "138.506", 0.3793),
        ({"kind": "thermocouple", "thermocouple": "K"}, "mV", "4.0962", 0.04137),
        ({"kind": "thermocouple", "thermocouple": "K"}, "degC", "100", 1),
    ],
)
def test_a_simulated_signal(signal, unit, setting, slope):
    up, down = simulated(signal, unit, {"up": [100.2], "down": [100.3]}).points
    assert (up.reported.signal, up.value, down.value) == (setting, pytest.approx(0.2), pytest.approx(0.3))
    assert line(up, "simulator_uncertainty").contribution == pytest.approx(0.002 / slope, rel=1e-3)


def test_a_simulators_setting_and_error_give_the_true_value():
    standards = [{"role": "simulator", "unit": "mA", "uncertainty": 0.004, "errors": [[4, 0.008], [20, 0.008]]}]
    (point,) = simulated({"kind": "current"}, "mA", {"signal": 12.08, "up": [101]}, standards=standards).points
    assert point.value == pytest.approx(0.1)


def test_a_display_fails_where_error_plus_u_passes_the_limit():
    result = simulated({"kind": "pt100"}, "ohm", {"up": [100.4], "down": [100.5]}, decision_rule=RULE)
    assert [point.decision for point in result.points] == ["pass", "fail"]
    assert codes(result) == {"too-few-points"}
    assert "standard-unsuitable" in codes(simulated({"kind": "pt100"}, "mA", {"up": [100]}))


def test_only_a_thermocouple_has_a_reference_junction():
    def keys(signal, unit):
        result = simulated(signal, unit, {"up": [100]}, method={"junction_half_width": 0.5})
        return "junction" in [each.key for each in result.points[0].budget], "junction-not-used" in codes(result)

    assert keys({"kind": "thermocouple", "thermocouple": "K"}, "degC") == (True, False)
    assert keys({"kind": "pt100"}, "ohm") == (False, True)


@pytest.mark.parametrize(
    ("place", "method", "expected"),
    [
        ("P9", {}, ("standard-out-of-range", "block", False)),
        ("P1", {"humidity_sensor": "P1"}, ("standard-out-of-range", "block", False)),
        ("P1", {}, ("sensor-out-of-range", "warning", True)),
    ],
)
def test_an_outlier_beyond_the_thermometers_range_is_never_passed_over(place, method, expected):
    standards = [{**THERMOMETER, "range": [0, 25]}]
    result = chamber({"temperature": nine(**{place: steady(26)})}, method=method, standards=standards)
    assert [(f.code, f.severity, f.departure) for f in result.findings if f.code.endswith("of-range")] == [expected]


def test_what_was_not_measured_is_not_reported_as_zero():
    result = chamber({"temperature": {"P9": [23.1]}}, method={"kind": "C"})
    (point,) = result.points
    assert (point.reported.homogeneity, point.reported.stability) == (None, None)
    assert line(point, "stability").note == "Not evaluated: no reading was repeated."
    assert codes(result) == {"too-few-sensors", "too-few-readings"}


@pytest.mark.parametrize(
    ("changes", "path"),
    [
        ({"decision_rule": {"width": {"of_span": 0.01}}, "limits": {"mpe": 1}}, "temperature"),
        ({"cmc": {"temperature": {"of_span": 0.01}}}, "temperature"),
        ({"method": {"humidity_cmc": {"of_span": 0.01}}}, "humidity"),
    ],
)
def test_a_fraction_of_an_unknown_span_is_not_taken_as_zero(changes, path):
    with pytest.raises(WorksheetError, match=f"instrument.{path}.range"):
        chamber(**changes)


def test_a_decision_rule_that_has_no_limit_to_judge_by_is_pointed_out():
    assert codes(chamber(decision_rule=RULE)) == {"no-limit"}
    assert codes(chamber(decision_rule=RULE, limits={"max_fluctuation": 1})) == set()
    display = {"range": [0, 200], "resolution": 0.1, "signal": {"kind": "pt100"}}
    assert "no-limit" in codes(simulated({}, "ohm", {"up": [100]}, decision_rule=RULE, instrument=display))


@pytest.mark.parametrize(
    ("set_points", "expected", "single"),
    [
        ([(10,), (23, 50), (40, 85)], [], {}),
        ([(10,), (23,), (40,)], [], {}),
        ([(10,), (40,), (10,)], ["too-few-points"], {}),
        ([(10,), (23, 60), (40, 60)], ["single-point"], {"humidity": "60"}),
        ([(23, 30), (23, 60)], ["single-point"], {"temperature": "23"}),
        ([(23,), (23, 45)], ["single-point"], {"temperature": "23", "humidity": "45"}),
        ([(23,), (40, 85)], ["single-point", "too-few-points"], {"humidity": "85"}),
    ],
)
def test_too_few_temperatures_or_humidities_are_departures(set_points, expected, single):
    rows = [at(*each) for each in set_points]
    result = chamber(readings=rows)
    assert [(each.code, each.departure) for each in result.findings] == [(code, True) for code in expected]
    assert result.summary.single_levels == single
    assert chamber(readings=rows, before_adjustment=True).findings == []


def test_a_humidity_that_was_only_set_does_not_count():
    result = chamber(readings=[at(10), at(23, setpoint={"temperature": 23, "humidity": 50}), at(40, 85)])
    assert [each.code for each in result.findings if each.departure] == ["humidity-not-measured", "single-point"]


def placed(x=(0.1, 0.9), y=(0.1, 0.9), z=(0.1, 0.9), **moved):
    """In a cube of 1 m."""
    spots = {f"P{n}": spot for n, spot in enumerate([*product(x, y, z), (0.5, 0.5, 0.5)], 1)} | moved
    return [{"name": name, "position": spot and list(spot)} for name, spot in spots.items()]


@pytest.mark.parametrize("size", [{"dimensions": {"width": 1, "depth": 1, "height": 1}}, {"volume": 1}])
@pytest.mark.parametrize(
    ("method", "row", "missed"),
    [
        ({"places": placed()}, {}, []),
        ({"places": placed(x=(0.25, 0.75))}, {}, []),
        ({"places": placed(P1=None)}, {}, []),
        ({"places": placed(P1=(0.1, 0.5, 0.1))}, {}, [1]),
        ({"places": placed(P1=(0.9, 0.9, 0.9))}, {}, [1]),
        ({"places": placed(z=(0.5, 0.5))}, {}, [8]),
        ({"places": placed(*[(0.4, 0.6)] * 3)}, {}, [8]),
        ({"places": placed(*[(0.4, 0.6)] * 3), "kind": "C"}, {}, []),
        ({"places": placed()}, {"excluded": [{"place": "P3", "reason": "Cut"}]}, [1]),
    ],
)
def test_the_sensors_must_reach_into_each_corner(size, method, row, missed):
    result = chamber(row, method=method, instrument={**size, "temperature": {"resolution": 0.1}})
    assert [each.parameters["count"] for each in found(result, "sensors-misplaced") if each.departure] == missed


def test_warnings_on_an_unfit_standard_are_departures():
    unfit = {**THERMOMETER, "uncertainty": 1, "resolution": 0.2, "sensor_class": "2", "response_time": 60}
    result = chamber(limits={"mpe": 2}, standards=[unfit])
    assert codes(result) == {"standard-too-coarse", "standard-resolution", "sensor-class", "sensor-response"}
    coarse = [{"role": "simulator", "uncertainty": 0.2, "resolution": 0.2}]
    display = simulated({"kind": "pt100"}, None, {"up": [100]}, standards=coarse)
    assert codes(display) == {"standard-too-coarse", "standard-resolution", "too-few-points"}
    assert all(each.departure for each in [*result.findings, *display.findings])


def saturation(celsius):
    """Sonntag's formula, which the engine does not use above 0 °C."""
    kelvin = celsius + 273.15
    powers = -6096.9385 / kelvin + 21.2409642 - 2.711193e-2 * kelvin + 1.673952e-5 * kelvin**2
    return GTC.exp(powers + 2.433502 * GTC.log(kelvin))


def uncertain(series, U, *half_widths):
    errors = [GTC.ureal(0, U / 2), *(GTC.ureal(0, GTC.type_b.uniform(each)) for each in half_widths)]
    return GTC.type_a.estimate(series["values"]) + sum(errors)


@pytest.mark.parametrize("constant", ["absolute-humidity", "vapour-pressure"])
@pytest.mark.parametrize("U", [0.07, 1])
def test_the_humidity_at_a_place_takes_both_thermometers_as_gtc_does(U, constant):
    row = at(40, 83)
    row["temperature"]["P1"] = steady(39.8)
    standards = [{**THERMOMETER, "uncertainty": U}, HYGROMETER]
    point = chamber(row, standards=standards, method={"humidity_constant": constant}).points[1]

    centre, corner = (uncertain(row["temperature"][place], U, 0.1, 0.005, 0.05) for place in ("P9", "P1"))
    there = uncertain(row["humidity"], 0.7, 0.6, 0.05) * saturation(centre) / saturation(corner)
    if constant == "absolute-humidity":
        there *= (corner + 273.15) / (centre + 273.15)
    there += GTC.ureal(0, GTC.type_b.uniform(0.02))
    worked_out, measured = point.sensors[0], point.sensors[-1]
    assert (worked_out.mean, worked_out.U) == pytest.approx((there.x, 2 * there.u), rel=2e-4)
    assert worked_out.slope == pytest.approx(-4.35, abs=0.2)
    assert (measured.reported.U, measured.slope) == ("0.99", None)


def test_from_a_dew_point_the_temperature_beside_the_mirror_cancels():
    row = at(40, 83, dew_point=steady(36.6)) | {"humidity": None}
    standards = [{**THERMOMETER, "uncertainty": 1}, {"role": "hygrometer", "unit": "degC", "uncertainty": 0.1}]
    point = chamber(row, standards=standards, method={"humidity_constant": "vapour-pressure"}).points[1]
    corner = uncertain(row["temperature"]["P1"], 1, 0.1, 0.005, 0.05)
    there = 100 * saturation(uncertain(row["dew_point"], 0.1)) / saturation(corner)
    assert pytest.approx(2 * there.u, rel=1e-3) == point.sensors[0].U


def test_coarse_thermometers_cannot_pass_a_tolerance_of_humidity():
    def judged(U):
        displays = {"temperature": {"resolution": 0.1}, "humidity": {"resolution": 0.1, "tolerance": 5}}
        standards = [{**THERMOMETER, "uncertainty": U}, HYGROMETER]
        sections = {"instrument": {"volume": 1, **displays}, "decision_rule": {"kind": "guard-band"}}
        result = chamber(at(40, 83), standards=standards, **sections)
        return result.summary.decision, codes(result), all(each.departure for each in result.findings)

    assert judged(0.07) == ("pass", set(), True)
    assert judged(1) == ("fail", {"uncertainty-exceeds-limit"}, True)


@pytest.mark.parametrize(("tolerance", "expected"), [(0.38, 1), (0.39, 0)])
def test_a_places_uncertainty_at_the_tolerance_is_a_departure(tolerance, expected):
    result = chamber(limits={"tolerance": tolerance})
    assert result.points[0].sensors[0].reported.U == "0.38"
    assert len(found(result, "uncertainty-exceeds-limit")) == expected


@pytest.mark.parametrize(
    ("changes", "cell", "words"),
    [
        (
            {"indication": {"temperature": [25.0, 250, 25.0], "humidity": [50]}},
            "indication.temperature",
            "2 of the display is 250",
        ),
        (
            {"indication": {"temperature": [2.5, 25.0], "humidity": [50]}},
            "indication.temperature",
            "1 of the display is 2.5",
        ),
        (
            {"indication": {"temperature": [25], "humidity": [50, 50, 5]}},
            "indication.humidity",
            "3 of the display is 5 %RH",
        ),
        ({"temperature": {"P9": [25.1, 25.1, -25.1, 25.2]}}, "temperature.P9", "3 of P9 is -25.1"),
        ({"humidity": [50.1, 60.1, 50.2]}, "humidity", "2 of the hygrometer is 60.1 %RH"),
        ({"humidity": None, "dew_point": [13.9, 1.39, 13.8]}, "dew_point", "2 of the hygrometer is 1.39 °C"),
    ],
)
def test_a_slip_in_any_series_is_pointed_at(changes, cell, words):
    (finding,) = found(chamber(at(25, 50) | changes), "suspect-reading")
    assert finding.cells == [f"readings.0.{cell}"] and words in finding.message


@pytest.mark.parametrize(("shown", "digit"), [([25, 26.5, 25], 0.1), ([22, 28, 25, 23, 27], 0.1), ([25, 28, 25], 1)])
def test_a_cycling_or_coarse_display_has_no_slip(shown, digit):
    assert codes(chamber(at(25, indication={"temperature": shown}), limits={"resolution": digit})) == set()


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({"up": [100.1, 100.2], "down": [100.6]}, []),
        ({"up": [100.1, 1001, 100.1]}, ["up.1"]),
        ({"up": [100.1, 100.1, 103.1]}, ["up.2"]),
        ({"up": [100.1], "down": [10.01]}, ["down.0"]),
    ],
)
def test_a_slip_in_a_simulation_is_pointed_at(row, expected):
    result = simulated({"kind": "pt100"}, "ohm", row)
    assert cells(result, "suspect-reading") == [f"readings.0.{cell}" for cell in expected]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"setpoint": {"temperature": 35.1, "humidity": 75}}, ""),
        ({"indication": {"temperature": [400], "humidity": [85]}}, "setpoint.temperature indication.temperature"),
        ({"temperature": {"P9": [40.1], "P1": [4.01]}}, "setpoint.temperature temperature.P1"),
        ({"humidity": [8.5]}, "setpoint.humidity humidity"),
        ({"humidity": None, "dew_point": [3.7]}, "setpoint.humidity dew_point"),
    ],
)
def test_readings_far_from_their_set_point_are_pointed_at(changes, expected):
    result = chamber(at(40, 85) | changes)
    assert cells(result, "far-from-set-point") == [f"readings.0.{cell}" for cell in expected.split()]


@pytest.mark.parametrize(
    ("setpoint", "display", "measured", "limits", "doubted"),
    [
        (300, 300, 291, {}, False),
        (-80, -80, -73, {}, False),
        (40, 40, 47, {"tolerance": 8}, False),
        (40, 40, 47, {"tolerance": 2}, True),
        (300, 300, 260, {}, True),
        (300, 290, 291, {}, True),
    ],
)
def test_a_chamber_may_really_be_some_way_off_its_set_point(setpoint, display, measured, limits, doubted):
    row = {
        "setpoint": {"temperature": setpoint},
        "indication": {"temperature": [display]},
        "temperature": {"P9": [measured]},
    }
    result = chamber(row, instrument={"temperature": {"resolution": 1, **limits}})
    assert bool(found(result, "far-from-set-point")) == doubted


def test_humidity_without_the_air_pressure_is_printed_and_needs_no_reason():
    def noted(row, kind):
        result = chamber(row, method={"kind": kind}, conditions={"temperature": [22, 24]})
        return [(each.departure, each.reason_optional) for each in found(result, "barometric-pressure-missing")]

    assert noted(at(23, 45), "A") == noted(at(23, 45, dew_point=[10.5]) | {"humidity": None}, "C") == [(True, True)]
    assert noted(at(23), "A") == noted(at(23, 45), "C") == []


@pytest.mark.parametrize(
    ("readings", "U", "mean"), [([25.002, 25.001, 25.0], 0.002, "25.0010"), ([25.0, 25.01, 25.0], 0.02, "25.003")]
)
def test_a_printed_mean_is_that_of_the_readings(readings, U, mean):
    errors = {"uncertainty": U, "errors": [[0, 0.00055], [200, 0.00055]]}
    sections = {"coverage": {"method": "fixed", "k": 2}, "decision_rule": RULE}
    row = at(25, indication={"temperature": readings}, radiation={"method": "shield", "difference": 0})
    row["temperature"] = {"P9": [25]}
    standards = [{"role": "thermometer", **errors}]
    (point,) = chamber(row, limits={"resolution": 0.001}, standards=standards, **sections).points
    display = {"range": [0, 200], "resolution": 0.001, "signal": {"kind": "pt100"}}
    sections |= {"instrument": display, "standards": [{"role": "simulator", **errors}]}
    (step,) = simulated({}, None, {"nominal": 25, "up": readings}, **sections).points
    assert point.reported.indication == step.reported.indication == mean


@pytest.mark.parametrize(
    ("changes", "code", "cell"),
    [
        (at(60), "radiation-missing", "radiation"),
        (at(40, temperature={"P9": [101]}), "standard-out-of-range", "temperature.P9"),
        (at(40, 99), "standard-out-of-range", "humidity"),
        (at(40, given_twice=["P1"]), "given-twice", "given_twice"),
        (at(40, temperature={"P9": {"mean": 40, "s": 0.1, "n": 31}}), "stability-missing", "temperature"),
    ],
)
def test_a_block_names_each_row_that_it_is_about(changes, code, cell):
    standards = [{**THERMOMETER, "range": [0, 100]}, {**HYGROMETER, "range": [5, 95]}]
    result = chamber(readings=[at(23), changes, changes], standards=standards)
    blocks = [(each.code, each.cells) for each in result.findings if each.severity == "block"]
    assert blocks == [(code, [f"readings.1.{cell}", f"readings.2.{cell}"])]


def test_a_budget_that_lacks_its_standard_names_it():
    assert cells(chamber(standards=[]), "incomplete") == ["standards"]
    assert cells(chamber(standards=[{"role": "thermometer"}]), "incomplete") == ["standards.0.uncertainty"]
    assert cells(simulated({"kind": "pt100"}, "mA", {"up": [100]}), "standard-unsuitable") == ["standards"]
    assert cells(simulated({"kind": "pt100"}, "ohm", {"nominal": 900}), "signal-out-of-range") == ["readings.0.nominal"]


def test_a_set_point_takes_the_narrowest_standards_that_cover_it():
    def named(standard, **ranges):
        return [{**standard, "name": name, "range": ends} for name, ends in ranges.items()]

    def used(result):
        return [{each.standard for each in point.budget} - {None} for point in result.points]

    thermometers = named(THERMOMETER, wide=[-50, 200], room=[0, 30])
    hygrometers = named(HYGROMETER, whole=[5, 98], dry=[5, 60])
    result = chamber(readings=[at(23, 45), at(40, 85)], standards=[*thermometers, *hygrometers])
    assert (used(result), result.blocked) == ([{"room"}, {"dry"}, {"wide"}, {"whole"}], False)
    twins = [*named(THERMOMETER, a=[0, 50], b=[0, 50]), *named(HYGROMETER, c=[5, 98], d=[5, 98])]
    assert codes(chamber(at(23, 45), standards=twins)) == {"channel-unknown", "standard-ambiguous"}

    simulators = named({"role": "simulator", "unit": "ohm", "uncertainty": 0.004}, high=[10, 4000], low=[10, 150])
    rows = [{"nominal": nominal, "up": [nominal]} for nominal in (100, 200)]
    assert used(simulated({"kind": "pt100"}, "ohm", {}, standards=simulators, readings=rows)) == [{"low"}, {"high"}]


def test_the_tolerance_counts_towards_a_required_ratio():
    result = chamber(limits={"mpe": 2, "tolerance": 1}, decision_rule={**RULE, "min_ratio": 3})
    assert (result.summary.smallest_ratio, codes(result)) == ("2.6", {"ratio-not-met"})


def test_a_blocked_set_point_has_no_verdict_and_the_others_keep_theirs():
    result = chamber(readings=[at(23), at(60), at(60)], limits={"mpe": 2, "tolerance": 2}, decision_rule=RULE)
    verdicts = [{each.decision, each.tolerance_decision, each.sensors[0].decision} for each in result.points]
    assert verdicts == [{"pass"}, {None}, {None}]
