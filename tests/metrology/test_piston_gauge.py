import copy
from itertools import combinations
from math import hypot

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labsys.metrology import WorksheetError, evaluate
from labsys.metrology.procedures.piston_gauge.choosing import ALIKE, nearest_sum
from labsys.metrology.units import convert
from tests.metrology.worksheets import QUICK, changed, codes, line, plain

SIZES = {"5a": 5, "5b": 5, "4.5": 4.5, "2a": 2, "2b": 2, "1": 1, "0.5": 0.5, "0.2a": 0.2, "0.2b": 0.2, "0.1": 0.1}
INSTRUMENT = {
    **{"area": 980.512e-6, "expansion": 1e-5, "deformation": 5.38e-12},
    "preset": {"range": "10 kPa/kg", "mass_set": 35},
    "weights": [
        {"name": "piston", "mass": 0.5, "density": 4659, "always_loaded": True},
        *({"name": name, "mass": mass, "density": 8000} for name, mass in SIZES.items()),
    ],
}
CONDITIONS = {"gravity": 9.81012, "humidity": 50, "piston_temperature": 21, "medium": {"name": "nitrogen"}}
OIL = {"conditions__medium": {"name": "oil", "density": 900}, "instrument__surface_tension": 0.002}
VACUUM = {"method__mode": "absolute-vacuum", "conditions__residual_pressure": 2}


def piston(**changes):
    sheet = {
        "procedure": "piston-gauge",
        "unit": "Pa",
        "instrument": INSTRUMENT,
        "conditions": {**CONDITIONS, "temperature": 20, "barometric_pressure": 101_325},
        "readings": [{}, {"load": ["5a", "4.5"]}],
    }
    return changed(copy.deepcopy(sheet), copy.deepcopy(changes))


def pressure(**changes):
    return evaluate(piston(**changes)).points[-1].value


def test_the_pressure_is_the_fixed_point_of_force_over_area():
    force = 9.81012 * (0.5 * (1 - 1.19931 / 4659) + 9.5 * (1 - 1.19931 / 8000))
    expected = 0
    for _ in range(5):
        expected = force / (980.512e-6 * (1 + 1e-5) * (1 + 5.38e-12 * expected))
    assert pressure() == pytest.approx(expected, rel=2e-9)
    assert pressure(method__mode="absolute-barometer") == pytest.approx(expected + 101_325, rel=2e-9)


@pytest.mark.parametrize("mode", [{}, VACUUM])
def test_each_point_takes_its_uncertainty_from_the_summarys_formula(mode):
    result = evaluate(piston(**mode))
    amount = result.summary.uncertainty
    for point in result.points:
        assert (point.U, point.k) == (pytest.approx(amount.of_reading * point.value + amount.absolute), 2)
        assert hypot(*(each.contribution for each in point.budget)) == pytest.approx(point.u)


def test_monte_carlo_confirms_the_budget():
    assert evaluate(piston(monte_carlo={"trials": 200_000, "point": 1})).points[1].monte_carlo.agrees


def test_a_conventional_mass_weighs_as_steel_does_in_conventional_air():
    def of(density, basis):
        masses = [{"masses": [{"mass": 1, "density": density}]}]
        return pressure(instrument__weights=[], instrument__mass_basis=basis, readings=masses)

    assert of(2700, "conventional") == pytest.approx(of(8000, "true"), rel=3e-7)
    assert of(2700, "true") == pytest.approx(of(8000, "true") * (1 - 2.95e-4), rel=2e-6)


def test_a_liquid_has_surface_tension_a_head_and_rows_of_its_own():
    assert pressure(instrument__surface_tension=0.002) == pressure()
    extra = 0.002 / 980.512e-6 - (900 - 1.1993) * 9.81012 * 0.1
    assert pressure(**OIL, conditions__height=0.1) - pressure() == pytest.approx(extra, abs=1e-3)
    assert [f.cells for f in evaluate(piston(**OIL)).findings] == [["absolute.height"], ["absolute.gas_density"]]
    result = evaluate(piston(**OIL, absolute={"gas_density": 1}, input_uncertainties={"height": 0.0025}))
    assert (result.findings, line(result.points[0], "height").contribution) == ([], pytest.approx(22, abs=0.1))


@pytest.mark.parametrize(
    ("key", "figure", "ppm"),
    [
        ("gravity", 2.45e-5, 2.5),
        ("air_density", 0.0023, 0.59),  # at the lightest load, where the preset takes steel
        ("mass_density", 0.01, 2.6),
        ("height", 0.0025, 0.28),
        ("piston_temperature", 0.05, 0.5),
        ("verticality", 1, 0.085),
        ("expansion", 0.25e-6, 0.25),
        ("area", 7.35e-9, 7.5),
        ("deformation", 2.6e-13, 0.026),
        ("resolution", 3e-7, 0.6),
        ("mass", 1e-6, 2),
    ],
)
def test_a_row_follows_from_the_uncertainty_of_its_input(key, figure, ppm):
    point = evaluate(piston(input_uncertainties={key: figure})).points[1]
    assert line(point, key).u == pytest.approx(ppm, rel=0.05)


def test_the_uncertainties_of_weights_add_linearly():
    masses = [{"masses": [{"mass": 1, "density": 8000, "u": 3e-6}] * 4}]
    assert line(evaluate(piston(instrument__weights=[], readings=masses)).points[0], "mass").u == pytest.approx(3)


def test_without_a_preset_every_row_must_be_given():
    typical = evaluate(piston()).points[1]
    own = {each.key: each.u for each in typical.budget if each.key not in ("sensitivity", "linear_sum")}
    assert codes(piston(instrument__preset=None, relative_ppm=own)) == ["incomplete"]
    whole = evaluate(piston(instrument__preset=None, relative_ppm=own, absolute={"sensitivity": 0.06}))
    assert (whole.findings, whole.points[1].U) == ([], typical.U)


@pytest.mark.parametrize(("residual", "u"), [(0.5, 0.05), (2, 0.1)])
def test_the_vacuum_row_has_a_floor(residual, u):
    point = evaluate(piston(**VACUUM | {"conditions__residual_pressure": residual})).points[0]
    assert line(point, "vacuum").u == pytest.approx(u)


def test_a_change_of_unit_changes_no_pressure():
    usual = evaluate(piston()).points[1]
    point = evaluate(piston(unit="psi", conditions__barometric_pressure=convert(101_325, "Pa", "psi"))).points[1]
    assert [convert(each, "psi", "Pa") for each in (point.value, point.U)] == pytest.approx([usual.value, usual.U])


@pytest.mark.parametrize(
    ("code", "name", "edge", "beyond"),
    [
        ("ambient-temperature", "temperature", 23, 23.1),
        ("ambient-humidity", "humidity", 5, 4),
        ("ambient-pressure", "barometric_pressure", 70_000, 69_000),
        ("piston-temperature", "piston_temperature", 18, 17.9),
        ("incomplete", "piston_temperature", 20, None),
        ("incomplete", "humidity", 50, None),
    ],
)
def test_a_finding_begins_just_beyond_its_edge(code, name, edge, beyond):
    assert codes(piston(**{f"conditions__{name}": edge})) == []
    assert codes(piston(**{f"conditions__{name}": beyond})) == [code]


@pytest.mark.parametrize(
    ("changes", "word"),
    [
        ({"conditions__gravity": None}, "gravity"),
        ({"relative_ppm": {"aera": 1}}, "aera"),
        ({"unit": "kPa"}, "barometric_pressure"),
        ({"readings": [{"load": ["7"]}]}, "no weight “7”"),
        ({"readings": [{"load": ["1", "1"]}]}, "twice"),
        ({"relative_ppm": {"area": 1}, "input_uncertainties": {"area": 1e-9}}, "not both"),
    ],
)
def test_a_malformed_worksheet_is_refused(changes, word):
    with pytest.raises(WorksheetError, match=word):
        evaluate(piston(**changes))


@pytest.mark.parametrize("mode", [{}, VACUUM, {"method__mode": "absolute-barometer"}])
def test_the_chosen_weights_and_their_trim_make_the_wanted_pressure(mode):
    mode = {**mode, "conditions__height": 0.5}
    (point,) = evaluate(piston(**mode, readings=[{"wanted": 150_300}])).points
    assert abs(point.trim) < 0.05
    load = [{"load": point.load, "masses": [{"mass": 0.1 + point.trim, "density": 8000}]}]
    less = [{"load": point.load, "masses": [{"mass": 0.1, "density": 8000}]}]
    made = point.value + pressure(**mode, readings=load) - pressure(**mode, readings=less)
    assert made == pytest.approx(150_300, abs=1e-3)


def test_a_pressure_beyond_the_set_gets_all_of_it_and_a_warning():
    result = evaluate(piston(readings=[{"wanted": 1e6}, {"wanted": -5}]))
    assert [point.load for point in result.points] == [["piston", *SIZES], ["piston"]]
    assert [finding.code for finding in result.findings] == ["pressure-out-of-reach"] * 2


@QUICK
@given(st.lists(st.floats(0.1, 10), min_size=1, max_size=8), st.floats(0, 40))
def test_no_other_choice_of_weights_comes_notably_nearer(sizes, target):
    sizes.sort(reverse=True)
    best = min(abs(sum(some) - target) for n in range(len(sizes) + 1) for some in combinations(sizes, n))
    assert abs(sum(sizes[place] for place in nearest_sum(sizes, target)) - target) <= best + 2 * ALIKE * sizes[-1]


def against_a_piston(**changes):
    loads = {0: None, 25: ["2a"], 50: ["4.5"], 75: ["5a", "2a"], 100: ["5a", "4.5"]}
    sheet = plain(
        unit="kPa",
        instrument__range=[0, 100],
        conditions={**CONDITIONS, "temperature": [19.5, 20.5], "barometric_pressure": 101.325},
        standards=[{"role": "reference", "unit": "Pa", "piston": {"instrument": copy.deepcopy(INSTRUMENT)}}],
        readings=[{"nominal": p, "load": load, "indication": [p, p]} for p, load in loads.items()],
    )
    return changed(sheet, copy.deepcopy(changes))


@pytest.mark.parametrize("medium", [{}, {"conditions__medium": OIL["conditions__medium"]}])
def test_a_load_gives_a_gauge_the_calculators_pressure_with_the_head_once(medium):
    own = {"height": 22, "gas_density": 1} if medium else {}
    alone = evaluate(piston(**medium, conditions__height=0.2, absolute=own)).points[1]
    top = evaluate(against_a_piston(**medium, conditions__height=0.2, standards__0__piston__absolute=own)).points[-1]
    assert 1000 * top.reference == pytest.approx(alone.value, abs=0.01)
    assert 1000 * line(top, "reference_uncertainty").u == pytest.approx(alone.u, rel=0.001)


def test_a_heights_tolerance_replaces_the_pistons_own_row():
    own = {"standards__0__piston__absolute": {"height": 22}}
    lines = [
        line(evaluate(against_a_piston(**own, conditions__height_tolerance=given)).points[-1], "reference_uncertainty")
        for given in (0, 0.01)
    ]
    assert lines[0].u > 0.022 > 0.001 > lines[1].u


def test_zero_needs_no_load():
    result = evaluate(against_a_piston())
    assert (result.findings, len(result.points), result.points[0].reference) == ([], 10, 0)


def test_an_absolute_gauge_needs_a_vacuum_or_a_barometer():
    absolute = {"instrument__mode": "absolute", "readings__0": {"nominal": 5, "load": ["piston"], "indication": [5, 5]}}
    assert evaluate(against_a_piston(**absolute)).points == []
    in_vacuum = evaluate(against_a_piston(**absolute, conditions__residual_pressure=0.002))
    assert (in_vacuum.findings, 1000 * in_vacuum.points[-1].reference) == ([], pytest.approx(pressure(**VACUUM)))

    sheet = against_a_piston(**absolute, instrument__range=[0, 250])
    sheet["standards"].append({"role": "barometer", "uncertainty": 0.01, "errors": [[90, 0.02], [110, 0.02]]})
    sheet["readings"] = [
        {"nominal": p, "load": load, "indication": [p]} for p, load in ((101, []), (201, ["5a", "4.5"]))
    ]
    vented, loaded = evaluate(sheet).points
    assert (vented.reference, loaded.reference) == pytest.approx((101.305, 101.305 + pressure() / 1000))
    assert line(loaded, "barometer_uncertainty").u == 0.005
    assert line(loaded, "reference_uncertainty").u < 0.001


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"readings__2__load": None}, "incomplete"),
        ({"readings__2__load": ["7"]}, "unknown-load"),
        ({"readings__2__reference": [50, 50]}, "load-and-reading"),
        ({"conditions__gravity": None}, "incomplete"),
        ({"conditions__piston_temperature": None}, "incomplete"),
        ({"standards": [{"role": "reference", "mpe": 0.01}]}, "unknown-load"),
    ],
)
def test_the_nominal_never_stands_in_for_a_load(changes, code):
    result = evaluate(against_a_piston(**changes))
    assert (result.findings[0].code, result.blocked) == (code, True)
    assert 50 not in [point.nominal for point in result.points]


def test_a_load_far_from_its_point_is_pointed_out():
    assert "load-off-point" in codes(against_a_piston(readings__2__load=["4.5", "1"]))


def test_a_gas_with_the_density_of_a_liquid_blocks():
    medium = {"name": "air", "density": 900}
    assert codes(piston(conditions__medium=medium)) == ["medium-contradictory"]
    gauge = plain(conditions__medium=medium, conditions__height=0.2)
    assert [(each.code, each.severity) for each in evaluate(gauge).findings] == [("medium-contradictory", "block")]


@pytest.mark.parametrize(("area", "found"), [(1e-3, []), (490e-6, ["preset-mismatch"]), (49e-6, ["preset-mismatch"])])
def test_a_preset_must_be_that_of_the_piston(area, found):
    assert codes(piston(instrument__area=area)) == found
    result = evaluate(against_a_piston(standards__0__piston__instrument__area=area))
    blocks = [(each.code, each.cells) for each in result.findings if each.severity == "block"]
    assert blocks == [(code, ["standards.0.piston.instrument.preset"]) for code in found]


@pytest.mark.parametrize(("mass", "mass_set", "over"), [(34.5003, 35, False), (34.6, 35, True), (54.5, 55, False)])
def test_a_load_over_the_presets_mass_set_blocks_its_row(mass, mass_set, over):
    heavy = {"readings__1": {"masses": [{"mass": mass, "density": 8000}]}, "instrument__preset__mass_set": mass_set}
    found = [(each.code, each.severity, each.cells) for each in evaluate(piston(**heavy)).findings]
    assert found == [("preset-mismatch", "block", ["readings.1"])] * over


def test_a_gauges_load_over_the_mass_set_blocks_its_row():
    finding = evaluate(against_a_piston(standards__0__piston__instrument__weights__1__mass=31)).findings[0]
    assert (finding.code, finding.cells) == ("preset-mismatch", ["readings.4.load"])


@pytest.mark.parametrize(
    ("changes", "ppm"),
    [
        ({"instrument__validity_years": 0.5}, [1, 2]),
        ({"instrument__validity_years": 3}, [3, 6]),
        ({"instrument__validity_years": 3, "relative_ppm": {"area_stability": 4}}, [3, 4]),
    ],
)
def test_the_typical_stability_grows_with_a_longer_validity(changes, ppm):
    point = evaluate(piston(**changes)).points[0]
    assert [line(point, key).u for key in ("mass_stability", "area_stability")] == ppm


def test_a_small_weight_too_many_is_pointed_out():
    (finding,) = evaluate(against_a_piston(readings__2__load=["4.5", "0.2a", "0.1"])).findings
    assert (finding.code, finding.cells) == ("probable-typing-error", ["readings.2.load"])


def test_an_oils_density_in_grams_is_pointed_out():
    assert codes(piston(conditions__medium={"name": "oil", "density": 0.9})) == ["probable-typing-error"]
