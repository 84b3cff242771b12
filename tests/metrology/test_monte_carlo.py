from math import sqrt

import numpy as np
import pytest
from scipy import stats

from labsys.metrology import WorksheetError, evaluate
from labsys.metrology.budget import UncertaintyLine, bounded
from labsys.metrology.monte_carlo.model import Gum, MeasurementModel, MonteCarlo
from labsys.metrology.monte_carlo.simulation import simulate
from quality.validation.examples import EXAMPLES

GAUGE = {
    "procedure": "pressure-gauge",
    "unit": "kPa",
    "instrument": {"range": [0, 100], "accuracy_class": "1.6", "division": 2, "element": "bourdon"},
    "method": {"sequence": "dkd-c", "subdivisions": 5},
    "conditions": {"temperature": [20, 20]},
    "standards": [{"role": "reference", "mpe": 0.3}],
    "readings": [{"nominal": n, "indication": [n, n + 0.4]} for n in (0, 25, 50, 75, 100)],
}


def run(model, half_width=0.0, u=1.0, value=0.0, trials=400_000):
    return simulate(model, Gum(value, u, half_width, 0.95), MonteCarlo(trials=trials))


@pytest.mark.parametrize("correlations", [(), [(0, 1, 0.0)]], ids=["alone", "through the copula"])
@pytest.mark.parametrize(
    ("line", "reference"),
    [
        (UncertaintyLine("x", "", 2.0), stats.norm(0, 2)),
        (UncertaintyLine("x", "", 2.0, "student", 5), stats.t(5, 0, 2)),
        (bounded("x", "", 2), stats.uniform(-2, 4)),
        (bounded("x", "", 2, "triangular"), stats.triang(0.5, -2, 4)),
        (bounded("x", "", 2, "arcsine"), stats.arcsine(-2, 4)),
    ],
)
def test_each_distribution_has_the_quantiles_that_scipy_gives(line, reference, correlations):
    simulated = run(MeasurementModel([line, UncertaintyLine("y", "", 0.0)], correlations=correlations))
    assert simulated.symmetric == pytest.approx(reference.interval(0.95), rel=0.012)
    assert simulated.u == pytest.approx(reference.std(), rel=0.012)
    assert sum(simulated.histogram.counts) == 0.998 * simulated.trials


def test_jcgm_101_confirms_the_gum_for_four_rectangles_and_not_for_mass_or_comparison_loss():
    rectangles, mass, loss = (
        evaluate(EXAMPLES[f"monte-carlo-{name}"].worksheet).points[0].monte_carlo
        for name in ("rectangles", "mass", "comparison-loss")
    )
    assert (rectangles.tolerance, rectangles.agrees, mass.agrees, loss.agrees) == (0.05, True, False, False)
    assert loss.shortest[0] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("line", [UncertaintyLine("x", "", 1.0), bounded("x", "", sqrt(3))])
@pytest.mark.parametrize("r", [-1, -0.5, 0.6, 1])
def test_correlated_inputs_add_by_the_law_of_propagation(line, r):
    assert run(MeasurementModel([line, line], correlations=[(0, 1, r)])).u == pytest.approx(
        sqrt(2 + 2 * r), abs=0.009
    )  # 4 σ


def test_inputs_read_together_sum_to_one_t_distribution():
    line = UncertaintyLine("x", "", 1.0, "student", 4)
    simulated = run(MeasurementModel([line, line], groups=[[0, 1]]))
    assert simulated.symmetric == pytest.approx(stats.t(4, 0, sqrt(2)).interval(0.95), rel=0.012)


def test_a_model_that_leaves_its_domain_is_refused():
    with pytest.raises(WorksheetError, match="no finite value"):
        run(MeasurementModel([UncertaintyLine("x", "", 1.0, estimate=1.0)], lambda x: np.sqrt(x[0])))


def test_a_trapezoid_is_confirmed_on_the_one_point_asked_for_and_a_seed_repeats():
    reports = []
    first, again, other = (
        evaluate({**GAUGE, "monte_carlo": {"seed": seed, "point": 3}}, reports.append).points for seed in (7, 7, 8)
    )
    assert [point.monte_carlo is not None for point in first] == [index == 3 for index in range(10)]
    assert first[3].monte_carlo == again[3].monte_carlo != other[3].monte_carlo
    assert first[3].monte_carlo.agrees
    assert first[3].monte_carlo.reported.value == "0.400"
    assert 0 < reports[0] < reports[1] < reports[-1] == 1


def test_coverage_by_monte_carlo_finds_the_trapezoids_factor():
    sheet = {**GAUGE, "readings": GAUGE["readings"][:1]}
    usual, simulated = (evaluate(sheet | extra).points[0] for extra in ({}, {"coverage": {"method": "monte-carlo"}}))
    assert (usual.coverage, simulated.coverage) == ("trapezoidal", "monte-carlo")
    assert simulated.k == pytest.approx(usual.k, abs=0.011)
    assert pytest.approx(simulated.k * simulated.u) == simulated.U


@pytest.mark.parametrize(
    ("extra", "word"),
    [
        ({"monte_carlo": {"point": 10}}, "only 10 points"),
        ({"monte_carlo": {"trials": 10**7}, "readings": GAUGE["readings"] * 100}, "random draws"),
        ({"coverage": {"method": "monte-carlo"}, "readings": GAUGE["readings"] * 400}, "random draws"),
    ],
)
def test_too_much_work_is_refused_before_it_starts(extra, word):
    with pytest.raises(WorksheetError, match=word):
        evaluate(GAUGE | extra)
