"""The cells and samples that stand in for all pairs, on catalogs small enough to check."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etaslab import InputError, fit, make_model, select_window, simulate
from etaslab.inference import preparation
from etaslab.models.background.bandwidth import best_bandwidth
from etaslab.models.decay.power_law import PowerLaw
from etaslab.models.spread.pairs import approximation
from etaslab.models.spread.pairs import sums as pair_sums
from etaslab.models.spread.pairs.approximation import NEAR_PAIRS
from etaslab.models.spread.pairs.lists import Kernels
from etaslab.models.spread.pairs.sampling import sample_pairs
from etaslab.models.spread.pairs.sums import PairSums
from etaslab.models.spread.sources import point_sources
from etaslab.numerics.autodiff import differentiate
from etaslab.numerics.exponential_sums import Exponentials
from etaslab.numerics.gaussian_sums import GaussianSums


def count_as_large(patch):
    patch.setattr(pair_sums, "FEW_PAIRS", 0)
    patch.setattr(pair_sums, "FEWEST_TARGETS", 20)


def clustered(rng, n, kind="free"):
    """Clusters of all sizes; or on a line, or on a coarse grid, where many places are the same."""
    centres, widths = rng.uniform(0, 100, (12, 2)), 10 ** rng.uniform(-2, 1, (12, 1))
    own = rng.integers(12, size=n)
    points = centres[own] + widths[own] * rng.standard_normal((n, 2))
    return {"free": points, "line": points * [1, 0], "grid": points.round(-1)}[kind]


class Case:
    """Random sources that are the targets too, and their sums over all pairs."""

    def __init__(self, seed, kind="free", radius=1e100, longest_lag=np.inf, fade=0.0, n=500):
        rng = np.random.default_rng(seed)
        self.times, points = np.sort(rng.uniform(0, 300, n).round(1)), clustered(rng, n, kind)
        self.sources = point_sources(points, np.full(n, radius))
        self.sources.length[::100] = 15.0
        self.longest_lag, self.base = longest_lag, np.full(n, 1e-4)
        self.values = {
            "heights": rng.lognormal(0, 1, n),
            "spreads": rng.lognormal(rng.uniform(-3, 3), 1, n),
            "q": rng.uniform(1.05, 2.5),
            "c": 10 ** rng.uniform(-3, 0),
            "p": rng.uniform(0.7, 1.6),
            "fade": fade,
        }

    def pairs(self, threads=1):
        where = self.times, self.times, self.sources.origin
        return PairSums(self.sources, *where, self.longest_lag, threads)

    def kernels(self, v=None):
        v = v or self.values
        kind = PowerLaw if "c" in v else Exponentials
        return Kernels(v["heights"], v["spreads"], v["q"], kind(*(v[key] for key in kind._fields)))

    def direct(self, v):
        east, north = (np.subtract.outer(axis, axis) for axis in self.sources.origin.T)
        length, lag = self.sources.length, np.subtract.outer(self.times, self.times)
        r = np.hypot(east - east.clip(0, length), north)
        acts = (lag > 0) & (self.times >= self.times[:, None] - self.longest_lag)
        if "c" in v:
            decay = (1 + np.abs(lag) / v["c"]) ** -v["p"]
        else:
            decay = np.exp(-np.abs(lag)[..., None] * v["rates"]) @ v["weights"]
        decay *= np.exp(-v["fade"] * np.abs(lag))
        kernel = (1 + (2 * length * r + np.pi * r**2) / v["spreads"]) ** -v["q"]
        return (acts * (r <= self.sources.radius) * decay * kernel) @ v["heights"]


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 10**6),
    kind=st.sampled_from(["free", "line", "grid"]),
    radius=st.sampled_from([1e100, 47.0]),
    longest_lag=st.sampled_from([np.inf, 60.05]),
    fade=st.sampled_from([0.0, 0.02]),
    is_mixture=st.booleans(),
)
def test_cells_give_the_sums_and_gradients_of_all_pairs(
    seed, kind, radius, longest_lag, fade, is_mixture
):
    case, rng = Case(seed, kind, radius, longest_lag, fade), np.random.default_rng(seed)
    if is_mixture:
        del case.values["c"], case.values["p"]
        case.values |= {"weights": np.array([1.0, 0.01]), "rates": np.array([2.0, 0.01])}
    with pytest.MonkeyPatch.context() as patch:
        count_as_large(patch)
        pairs, values = case.pairs(), case.values
    assert pairs.cells
    errors = np.log((case.base + pairs.sums(case.kernels())) / (case.base + case.direct(values)))
    assert np.abs(errors).max() < 0.005 and abs(errors.sum()) < 0.01

    _, gradient = differentiate(lambda v: pairs.sum_of_logs(case.base, case.kernels(v)), values)
    for (name, value), slope in zip(values.items(), gradient, strict=True):
        step = 1e-5 * (value + 1e-3) * rng.uniform(0.5, 1, np.shape(value))
        ahead, behind = (case.direct(values | {name: value + way}) for way in (step, -step))
        change = np.log((case.base + ahead) / (case.base + behind)).sum() / 2
        assert np.sum(slope * step) == pytest.approx(change, rel=1e-3), name


def test_a_sample_is_exact_where_drawn_and_unbiased_elsewhere(monkeypatch):
    count_as_large(monkeypatch)
    case = Case(1, n=1500)
    pairs = case.pairs()
    sample, sums = sample_pairs(pairs, pairs.far(case.kernels()), case.kernels(), NEAR_PAIRS)
    assert sum(len(task.listed) for task in sample.tasks) < 1500**2 / 2 / 10
    np.testing.assert_allclose(sums, case.direct(case.values), rtol=1e-3, atol=1e-100)
    np.testing.assert_allclose(sample.sums(case.kernels()), sums, rtol=1e-6, atol=1e-100)
    for name in "q", "p":
        moved = case.values | {name: case.values[name] - 0.1}
        ratios = sample.sums(case.kernels(moved))[20:] / case.direct(moved)[20:]
        assert abs(ratios.mean() - 1) < 0.003 and ratios.std() < 0.05


@pytest.mark.parametrize("kind", ["free", "line", "grid"])
@pytest.mark.parametrize("least", [0.05, 5.0])
def test_gaussian_sums_match_all_pairs(kind, least):
    rng = np.random.default_rng(0)
    centres, points = np.split(clustered(rng, 1600, kind), 2)
    widths, weights = least * rng.lognormal(0, 1, 800).clip(1), rng.random(800)
    squared = ((points[:, None] - centres) ** 2).sum(axis=2)
    direct = np.exp(-squared / (2 * widths**2)) @ (weights / (2 * np.pi * widths**2))
    ours = GaussianSums(points, centres, widths)(weights)
    np.testing.assert_allclose(ours, direct, rtol=1e-7, atol=1e-8 * direct.max())


@pytest.mark.parametrize("options", [{}, {"background": "declustered", "taper": True}])
def test_a_fit_through_samples_is_that_of_all_pairs_on_any_threads(simulated, monkeypatch, options):
    model, _, window = simulated("spacetime")
    model = make_model("spacetime", **model.settings() | options)
    whole = fit(window, model, "mle")
    count_as_large(monkeypatch)
    one, two = (fit(window, model, "mle", threads=threads) for threads in (1, 2))
    assert one.converged and one.log_likelihood != whole.log_likelihood
    assert one.log_likelihood == pytest.approx(whole.log_likelihood, abs=0.05)
    sd = whole.summary["sd"].dropna()
    assert ((one.summary["estimate"] - whole.summary["estimate"]) / sd).abs().max() < 0.05
    np.testing.assert_allclose(one.summary["sd"][sd.index], sd, rtol=0.05)
    np.testing.assert_array_equal(one.draws, two.draws)


def test_declustering_from_a_long_catalogs_first_part_ends_at_the_same_fit(simulated, monkeypatch):
    model, _, window = simulated("spacetime")
    model, rounds = make_model("spacetime", region=model.region), []
    usual = fit(window, model, "mle")
    monkeypatch.setattr(preparation, "PILOT_EVENTS", 300)
    piloted = fit(window, model, "mle", progress=rounds.append)
    assert piloted.converged and sum("round 4" in line for line in rounds) > 9  # its curvature
    assert (np.abs(piloted.estimate - usual.estimate) / usual.summary["sd"]).max() < 0.05


def test_far_from_the_reference_point_a_taper_gains_nothing(simulated, monkeypatch):
    model, values, window = simulated("spacetime")
    count_as_large(monkeypatch)
    model = make_model("spacetime", **model.settings() | {"taper": True})
    for q in 1.6, 1.7, 1.8, 1.9:  # the sample's error has either sign
        likelihood, near = model.likelihood(window), values | {"tau": 1e5, "q": q}
        likelihood.process.refine_near(near, precisely=True)
        far = [likelihood.log_likelihood(near | {"tau": tau}) for tau in (1e-5, 1e-2, 1.0)]
        assert max(far) < likelihood.log_likelihood(near) - 100


def test_the_room_for_a_samples_correction_grows_with_the_targets(monkeypatch):
    count_as_large(monkeypatch)
    case = Case(1, n=1500)
    sums, moved = (
        approximation.ApproximateSums(case.pairs()),
        [case.kernels(case.values | {"q": case.values["q"] + 0.05})],
    )
    sums.refine_precisely_near([case.kernels()], case.base)
    corrected = sums.sum_of_logs(case.base, moved)
    monkeypatch.setattr(approximation, "LARGEST_CORRECTION", 0.0)
    assert sums.sum_of_logs(case.base, moved) == corrected
    monkeypatch.setattr(approximation, "LARGEST_PER_TARGET", 0.0)
    assert sums.sum_of_logs(case.base, moved) != corrected


def test_declustering_ends_though_a_parameter_that_hardly_matters_creeps_on(simulated):
    model, values, window = simulated("spacetime")
    model = make_model("spacetime", region=model.region, taper=True)
    taus = iter(np.geomspace(1e9, 1e12, 200))
    _, converged = model.estimate_settings(
        window, lambda _: model.vector(values | {"tau": next(taus)}), 1
    )
    assert converged and len(list(taus)) > 170


def test_auto_still_tells_maps_apart_where_mu_is_zero(simulated):
    model, values, window = simulated("spacetime")
    process = model.likelihood(window).process
    triggered = process.pairs_at(process.times, process.points).sums(process.kernels(values))
    assert best_bandwidth(process, 0 * triggered, triggered, guess=0.25) > 5


def test_a_sample_of_sums_that_are_nil_has_finite_weights(monkeypatch):
    count_as_large(monkeypatch)
    pairs = (case := Case(2, fade=500.0)).pairs()
    sample, _ = sample_pairs(pairs, pairs.far(case.kernels()), case.kernels(), NEAR_PAIRS)
    assert all(np.isfinite(task.weights).all() for task in sample.tasks)


def test_a_short_cut_off_keeps_one_list_of_sources():
    pairs = Case(3, longest_lag=1.0, n=3000).pairs()
    assert len({id(task.listed) for task in pairs.near.tasks}) == 1 < len(pairs.near.tasks)


def test_the_posterior_through_samples_is_that_of_all_pairs(simulated, monkeypatch):
    model, _, window = simulated("spacetime")
    with monkeypatch.context() as patch:
        count_as_large(patch)
        result = fit(window, model, ess=100)
        sampled = model.likelihood(window)
        sampled.process.refine_near(result.values, precisely=True)
    gaps = [sampled.value(x) - result.likelihood.value(x) for x in result.draws[::20]]
    assert result.converged and 0 < np.std(gaps) < 0.1


def test_auto_narrows_kernels_for_a_sharp_map_and_widens_them_for_a_flat_one(region, truth):
    centres = np.arange(0.01, 1.5, 0.02)
    longitude, latitude = np.reshape(np.meshgrid(10 + centres, 40 + centres), (2, -1))
    fault = {"longitude": longitude, "latitude": latitude, "rate": np.abs(latitude - 40.51) < 0.01}
    values = {name: value for name, value in truth.items() if name != "blind_time"} | {"mu": 2.0}
    chosen = []
    for background in fault, "uniform":
        model = make_model("spacetime", region=region, background=background)
        events = simulate(values, 0, 200, np.random.default_rng(0), model, m0=2.5, m_max=4.5)
        auto = make_model("spacetime", region=region, bandwidth="auto")
        result = fit(select_window(events, 2.5), auto, "mle")
        assert (
            result.converged
            and min(result.model.map.background["bandwidth"]) >= result.model.bandwidth
        )
        chosen.append(result.model.bandwidth)
    assert chosen[0] < 2 and chosen[1] > 10


@pytest.mark.parametrize(
    ("options", "message"),
    [({"bandwidth": "wide"}, "or auto"), ({"bandwidth": "auto", "background": "uniform"}, "only")],
)
def test_a_bad_bandwidth_is_named(options, message):
    with pytest.raises(InputError, match=message):
        make_model("spacetime", **options)
