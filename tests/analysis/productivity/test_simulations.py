import numpy as np
import pytest
from scipy import stats

from etaslab import Catalog, InputError, RunawayError, make_model, select_window
from etaslab.analysis.productivity.bands import simulate_band
from etaslab.analysis.productivity.baseline import Baseline
from etaslab.analysis.productivity.counts import spread_counts
from etaslab.analysis.productivity.densities import Exponential, Omori
from etaslab.analysis.productivity.estimation import Recipe, estimate_productivity
from etaslab.analysis.productivity.simulation import simulate_variable_productivity
from etaslab.analysis.productivity.super_thinning import super_thin
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.models.protocol import Scenario

DENSITY = Exponential(0.7)
PRODUCTIVITIES = [
    lambda time: 0.9 * np.exp(-time / 2000),
    lambda magnitude: 0.3 * np.exp(magnitude - 3),
    lambda gap, magnitude: np.minimum(gap, 1) * magnitude / 3,
    lambda intensity: 0.6 / np.sqrt(intensity),
]


def simulated(productivity, end, rng, density=DENSITY, **limits):
    scenario = Scenario(0, end, GutenbergRichter(3, 1, 7), **limits)
    catalog = simulate_variable_productivity(productivity, 0.5, density, scenario, rng)
    return select_window(catalog, 3, 0, end)


@pytest.mark.parametrize("productivity", PRODUCTIVITIES)
def test_simulations_are_poisson_in_the_time_of_their_own_compensator(productivity):
    events = simulated(productivity, 5000, np.random.default_rng(0)).events
    K = events.columns["productivity"]
    unspent = DENSITY.sums(events.time, K, events.time) / DENSITY.beta
    compensator = 0.5 * events.time + np.cumsum(K) - K - unspent
    assert stats.kstest(np.diff(compensator), "expon").pvalue > 0.005
    assert compensator[-1] == pytest.approx(len(K), abs=3.5 * np.sqrt(len(K)))


@pytest.mark.parametrize("density", [DENSITY, Omori(0.1, 1.2, 100)])
def test_the_function_is_given_the_true_circumstances(density):
    def productivity(time, magnitude, gap, intensity):
        return 0.4 + 0.3 * np.sin(time + magnitude + gap + intensity)

    events = simulated(productivity, 100, np.random.default_rng(0), density).events
    times, K = events.time, events.columns["productivity"]
    rates = 0.5 + density.sums(times, K, times)
    expected = productivity(times, events.magnitude, np.diff(times, prepend=0), rates)
    np.testing.assert_allclose(K, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("productivity", "error", "message"),
    [
        (lambda: 3, RunawayError, "cap of 500"),
        (lambda time: np.inf, RunawayError, "cap of 500"),
        (lambda gap: np.inf, RunawayError, "cap of 500"),
        (lambda time: -1, InputError, "at least 0"),
        (lambda gap: np.nan, InputError, "at least 0"),
        (lambda depth: 1, InputError, "not depth"),
    ],
)
def test_bad_productivities_stop_the_simulation(productivity, error, message):
    with pytest.raises(error, match=message):
        simulated(productivity, 100, np.random.default_rng(0), max_events=500)


def test_the_band_holds_a_constant_productivity_and_not_a_varying_one():
    rng, baseline = np.random.default_rng(0), Baseline(0.5, DENSITY, 0.4)
    grid = np.linspace(0, 1000, 30)

    def estimate(productivity):
        window = simulated(productivity, 1000, rng)
        return estimate_productivity(window, baseline, Recipe(bandwidth=80), grid)

    band = simulate_band(estimate(lambda: 0.4), 800, rng)
    constant = np.array([estimate(lambda: 0.4).curve for _ in range(800)])
    inside = (band.limits[0] < constant) & (constant < band.limits[1])
    assert inside.mean() == pytest.approx(0.95, abs=0.02)
    assert np.mean([band.p_value(curve) < 0.05 for curve in constant]) == pytest.approx(
        0.05, abs=0.03
    )
    assert band.p_value(estimate(lambda time: 0.8 * (time > 700)).curve) < 0.02


def test_runaways_are_counted_or_refused():
    rng = np.random.default_rng(0)
    window = simulated(lambda: 0.0, 100, rng)

    def band(K):
        estimate = estimate_productivity(window, Baseline(0.5, DENSITY, K), Recipe())
        return simulate_band(estimate, 40, rng)

    assert "leaves out" in band(1.0).findings[0].sentence
    with pytest.raises(InputError, match="only 0 of 40"):
        band(3.0)


def test_super_thinning_rejects_at_its_level_and_more_for_a_wrong_intensity():
    rng, model, theta = np.random.default_rng(0), make_model("exponential"), np.array([1, 0.6, 0.8])
    true, wrong, sizes = [], [], []
    for _ in range(200):
        window = select_window(model.simulate(theta, Scenario(0, 100), rng), None, 0, 100)
        rate = model.likelihood(window).intensity
        result = super_thin(window, lambda t, rate=rate: rate(theta, t), 4, rng, simulations=59)
        true.append(result.p_value <= 0.05)
        sizes.append(len(result.times))
        flat = super_thin(window, lambda t: np.full(len(t), 4.0), 4, rng, simulations=59)
        wrong.append(flat.p_value <= 0.05)
    assert np.mean(true) == pytest.approx(0.05, abs=0.045)
    assert np.mean(sizes) == pytest.approx(400, abs=5)
    assert np.mean(wrong) > 0.5


def test_counts_are_spread_uniformly_within_their_periods():
    periods = Catalog([0, 1, 4], None, {"cases": [500, 0, 700], "rain": [1.0, 2.0, 3.0]})
    window = spread_counts(periods, "cases", np.random.default_rng(0))
    assert (window.start, window.end) == (0, 7)
    assert np.histogram(window.events.time, [0, 1, 4, 7])[0].tolist() == [500, 0, 700]
    assert stats.kstest(window.events.time[500:], "uniform", (4, 3)).pvalue > 0.005
    assert set(window.events.columns["rain"][500:]) == {3.0}


@pytest.mark.parametrize(
    ("starts", "counts", "message"),
    [
        ([0], [1], "two periods"),
        ([0, 0], [1, 1], "same time"),
        ([0, 1], [1, -1], "not -1"),
        ([0, 1], [1, 0.5], r"not 0\.5"),
        ([0, 1], [1, np.nan], "not nan"),
        ([0, 1], [1, 1e12], "limit"),
        ([0, 1], ["a", "b"], "column of numbers"),
    ],
)
def test_bad_counts_are_refused(starts, counts, message):
    with pytest.raises(InputError, match=message):
        spread_counts(Catalog(starts, None, {"n": counts}), "n", np.random.default_rng(0))
