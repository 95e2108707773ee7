"""The regional model against its formulas written out, and its simulator against its likelihood."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from scipy import stats
from scipy.integrate import quad

from etaslab import (
    Catalog,
    InputError,
    fit,
    load_fit,
    make_model,
    save_fit,
    select_window,
    simulate,
)
from etaslab.analysis.forecast.rate_map import grid_over
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.catalog.region import Region
from etaslab.models.origins.origins import Origins
from etaslab.models.protocol import Scenario
from etaslab.models.regional.cell_shares import cell_shares
from etaslab.numerics.nearest import build_tree, find_nearest
from etaslab.study.regional.sets import SIMULATED as TRUTH

REGION = Region.box(10, 11, 40, 41)
MODEL = make_model("regional", region=REGION)
THETA = MODEL.vector(TRUTH)


def catalog_of(days, seed=0, **options):
    rng = np.random.default_rng(seed)
    return simulate(TRUTH, 0, days, rng, MODEL, m0=2.5, m_max=6, **options)


@pytest.fixture(scope="module")
def events():
    """With a tie, a large event, and an event outside the region."""
    drawn = catalog_of(25, imposed=Catalog([12.0], [5.5]))
    columns = {"longitude": [10.4, 11.02], "latitude": [40.6, 40.5]}
    columns = {name: np.append(drawn.columns[name], more) for name, more in columns.items()}
    return Catalog([*drawn.time, drawn.time[20], 7.0], [*drawn.magnitude, 2.9, 4.0], columns)


def written_out_times(times, excess, start, end):
    """Return the log-likelihood, with the base's integrals by quadrature."""
    v, c = TRUTH, TRUTH["c"] * np.exp(TRUTH["delay"] * np.floor(10 * excess + 0.501) / 10)

    def base(t):
        lag = (t - times)[times < t]
        heights = v["A"] * np.exp(v["alpha"] * excess[times < t] - lag / v["tau"])
        return v["mu"] + heights @ (lag + c[times < t]) ** -v["p"]

    knots = np.unique([*times, start, end])
    pieces = [
        quad(lambda u, a=a: base(a + np.exp(u)) * np.exp(u), -30, np.log(b - a), limit=200)[0]
        for a, b in pairwise(knots)
    ]
    z = dict(zip(knots, np.cumsum([0, *pieces]), strict=True))
    z_events = np.array([z[t] for t in times])

    def gain(at, n_before):
        fast, slow = (
            np.exp(-at / h) + np.exp((z_events[:n_before] - at) / h).sum() / h for h in (8, 80)
        )
        return (1 + v["w_fast"] * fast + v["w_slow"] * slow) / (1 + v["w_fast"] + v["w_slow"])

    expected = sum(
        quad(gain, z[a], z[b], args=(np.sum(times <= a),))[0]
        for a, b in pairwise(knots)
        if a >= start
    )
    counted = times[times >= start]
    return sum(np.log(base(t) * gain(z[t], np.sum(times < t))) for t in counted) - expected


def test_the_times_match_their_formula(events):
    likelihood = MODEL.likelihood(select_window(events, 2.5, 5, 25))
    inside = events.subset(MODEL.in_region(events))
    found = np.log(likelihood.intensity(THETA, inside.time[inside.time >= 5])).sum()
    found -= likelihood.compensator(THETA, np.array([25.0]))[0]
    assert found == pytest.approx(
        written_out_times(inside.time, inside.magnitude - 2.5, 5, 25), abs=1e-4
    )
    of_places = np.log(likelihood.process.places.densities(TRUTH)).sum()
    assert likelihood.value(THETA) == pytest.approx(found + of_places)


def written_out_density(known, now, points):
    """Return the unscaled map and the triggering at these points, each by brute force."""
    v, at_map, near = TRUTH, 0.0, 0.0
    for i in np.flatnonzero(known.times < now):
        offsets = known.points[:i] - known.points[i]
        offsets = offsets[np.argsort(np.hypot(*offsets.T))[:16]]
        offsets = offsets[np.hypot(*offsets.T) < 100]
        gap = offsets[3] @ offsets[3] if len(offsets) > 3 else 1e4
        scatter = np.cov(np.vstack([offsets, [0, 0]]).T, bias=True) if len(offsets) else np.eye(2)
        (short, long), axes = np.linalg.eigh(scatter)
        stretch = ((long + 0.01 * (long + short)) / (short + 0.01 * (long + short))) ** 0.2
        across, along = ((points - known.points[i]) @ axes).T
        area = np.pi * (along**2 / stretch + across**2 * stretch)
        sparse, lag, m = 1 + gap / v["D"], now - known.times[i], known.excess[i]
        s = v["D"] * np.exp(v["gamma"] * m) * sparse ** v["eta"]
        height = v["A_x"] * np.exp(v["alpha_x"] * m - lag / v["tau_x"]) * sparse ** v["nu"]
        near += (
            height * (lag + v["c_x"]) ** -v["p_x"] * (v["q"] - 1) / s * (1 + area / s) ** -v["q"]
        )
        s = 1e-4 + v["D_map"] + v["k_map"] * gap
        at_map += known.chance[i] * (v["q_map"] - 1) / s * (1 + area / s) ** -v["q_map"]
    even = 1 + 1e-3 * known.chance[known.times < now].sum()
    return at_map + even / MODEL.spread.plane.polygon.area, near


def test_the_likeliest_origin_is_that_of_the_formula(events):
    likelihood = MODEL.likelihood(select_window(events, 2.5, 5, 25))
    places, (origin, probability, _) = (
        likelihood.process.places,
        Origins(likelihood, THETA).likeliest(),
    )
    known = places.events
    for j in np.flatnonzero(origin >= 0)[::10]:
        now, point = known.times[places.rows[j]], known.points[[places.rows[j]]]
        at_map, near = written_out_density(known, now, point)
        mass = 1 + 1.001 * known.chance[known.times < now].sum()
        without = replace(
            known, excess=np.where(np.arange(len(known.times)) == origin[j], -99, known.excess)
        )
        of_parent = near - written_out_density(without, now, point)[1]
        assert probability[j] == pytest.approx((of_parent / (near + at_map / mass))[0], abs=1e-4)
    assert (origin >= 0).sum() > 20


def test_the_places_match_their_formula_and_fill_the_region(events):
    places = MODEL.likelihood(select_window(events, 2.5, 5, 25)).process.places
    known, row, polygon = places.events, places.rows[-1], MODEL.spread.plane.polygon
    west, south, east, north = polygon.bounds
    x, y = np.meshgrid(np.arange(west, east, 0.15), np.arange(south, north, 0.15))
    raster = np.column_stack([x.ravel(), y.ravel()])[shapely.contains_xy(polygon, x, y).ravel()]
    masses = [each.sum() * 0.15**2 for each in written_out_density(known, known.times[row], raster)]
    at_map, near = written_out_density(known, known.times[row], known.points[[row]])
    expected = (at_map / masses[0] + near) / (1 + masses[1])
    assert places.densities(TRUTH)[-1] == pytest.approx(expected[0], rel=3e-3)


def test_the_gradient_matches_differences(events):
    likelihood = MODEL.likelihood(select_window(events, 2.5, 5, 25))
    steps = np.diag(1e-6 * THETA)
    slopes = [(likelihood.value(THETA + h) - likelihood.value(THETA - h)) / 2e-6 for h in steps]
    assert likelihood.value_and_gradient(THETA)[1] * THETA == pytest.approx(slopes, abs=1e-4)


def test_cells_stand_in_for_far_pairs_of_stretched_kernels():
    window = select_window(catalog_of(2200), 2.5)
    cells, pairs = (replace(MODEL).likelihood(window).process.places for _ in range(2))
    pairs._pairs.list_every_pair()
    assert cells._pairs.cells
    assert cells.densities(TRUTH) == pytest.approx(pairs.densities(TRUTH), rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_the_nearest_earlier_points(seed):
    rng = np.random.default_rng(seed)
    points = rng.standard_cauchy((rng.choice([1, 16, 33, 700]), 2)).round(1)
    tree = build_tree(points)
    for i in rng.integers(len(points), size=20):
        found = np.full((5, 4), np.inf)
        find_nearest(tree, *points[i], i, found)
        squared = np.sort(((points[:i] - points[i]) ** 2).sum(axis=1))[:5]
        assert found[: len(squared), 0] == pytest.approx(squared)


def test_simulated_times_rescale_to_a_poisson_process():
    catalog = catalog_of(3000, imposed=Catalog([1000.0], [6.0]))
    rescaled = MODEL.likelihood(select_window(catalog, 2.5, 0, 3000)).compensator(
        THETA, catalog.time
    )
    assert stats.kstest(np.diff(rescaled), "expon").pvalue > 0.01
    assert MODEL.in_region(catalog).all()
    time_of = dict(zip(catalog.columns["event_id"], catalog.time, strict=True))
    parents = [time_of.get(parent, -1) for parent in catalog.columns["parent"]]
    assert (catalog.time > parents).all() and 0.2 < np.mean(catalog.columns["parent"] >= 0) < 0.9


def test_simulated_places_fall_as_the_grid_says(events):
    """The first event of each catalog has no simulated event to follow."""
    window, grid = select_window(events, 2.5, 0, 12.5), grid_over(REGION)
    scenario = Scenario(12.5, 12.52, GutenbergRichter(2.5), window.events)
    draws, rng = np.zeros(100_000, int), np.random.default_rng(0)
    new, *_ = MODEL.simulate_futures(TRUTH, draws, scenario, rng)
    first = np.unique(new["catalog_id"], return_index=True)[1]
    counts = np.histogram2d(new["longitude"][first], new["latitude"][first], grid[:2])[0]
    shares, past = cell_shares(MODEL, TRUTH, window, grid)
    expected = len(first) * shares.of_span(past, 12.5, 12.52, shares.of_map(past))
    assert stats.chisquare(counts.ravel(), expected.ravel()).pvalue > 0.001


def test_the_branching_ratio_allows_for_the_delay():
    def offspring(m):
        c = TRUTH["c"] * np.exp(TRUTH["delay"] * m)
        in_time = quad(lambda u: np.exp(u - np.exp(u) / 200) / (np.exp(u) + c), -25, np.log(365))[0]
        return 0.01 * np.exp(1.8 * m) * in_time * np.log(10) * 10**-m / (1 - 1e-4)

    found = MODEL.branching_ratio_of(TRUTH, 1.0, 4.0, 365.0)
    assert found == pytest.approx(quad(offspring, 0, 4)[0], rel=0.005)


@pytest.fixture(scope="module")
def fitted():
    return fit(select_window(catalog_of(1100), 2.5, 100, 1000), MODEL, "mle")


def test_a_fit_recovers_the_times_and_the_triggering_in_place(fitted):
    """The map is left out, since the simulator weighs an event in it by 0 or 1, not by a chance."""
    assert fitted.converged
    for name in ("mu", "A", "alpha", "p", "delay", "w_fast", "alpha_x", "p_x", "gamma", "q", "eta"):
        estimate, sd = fitted.summary.loc[name, ["estimate", "sd"]]
        assert abs(estimate - TRUTH[name]) < 3.5 * sd, name


def test_the_exact_posterior_is_sampled_for_times_and_places_apart():
    held = {name: TRUTH[name] for name in MODEL.names if name not in ("A", "p", "D", "q")}
    window = select_window(catalog_of(300), 2.5, 50, 300)
    exact, mle = (fit(window, MODEL, method, fixed=held, ess=200) for method in ("exact", "mle"))
    assert exact.converged
    for name in ("A", "p", "D", "q"):
        estimate, sd = mle.summary.loc[name, ["estimate", "sd"]]
        assert np.median(exact.named_draws[name]) == pytest.approx(estimate, abs=0.7 * sd)
        assert exact.summary.loc[name, "sd"] == pytest.approx(sd, rel=0.3)


def test_a_stored_fit_scores_later_events_from_earlier_ones_alone(fitted, tmp_path):
    save_fit(fitted, tmp_path / "fit.nc")
    loaded, catalog = load_fit(tmp_path / "fit.nc"), catalog_of(1100)
    assert loaded.likelihood.value(loaded.estimate) == pytest.approx(
        fitted.likelihood.value(fitted.estimate)
    )
    shorter, longer = (
        loaded.model.likelihood(select_window(catalog, 2.5, 1000, end)).process.local_rates(
            loaded.values
        )
        for end in (1050, 1100)
    )
    assert longer[: len(shorter)] == pytest.approx(shorter, rel=1e-5)


@pytest.mark.parametrize(
    "setting",
    [{"detection": "auto"}, {"smooth_background": True}, {"longest_lag": 9}, {"radius": 9}],
)
def test_settings_that_it_cannot_honour_are_refused(setting):
    with pytest.raises(InputError, match="regional model"):
        make_model("regional", **setting)
