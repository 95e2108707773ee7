from itertools import pairwise

import numpy as np
import pytest
from helpers import THETA, TRUTH, assert_gradient_matches
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from etaslab import Catalog, InputError, fit, make_model, read_catalog, select_window, simulate
from etaslab.models.detection.blind_time import thin_by_blind_time

LN10 = np.log(10)
PAPER = {"G": 3.8, "H": 1.0}


@pytest.fixture(scope="module")
def small():
    imposed = Catalog([-1.0, 20.0], [5.0, 6.0])
    catalog = simulate(TRUTH, 0, 60, np.random.default_rng(0), m0=2.5, m_max=5, imposed=imposed)
    return select_window(catalog.subset(np.arange(len(catalog)) % 2 == 0), 2.5, 0, 60)


def true_rate(window, theta, t):
    mu, K, alpha, c, p = theta[:5]
    past = window.events.time < t
    sizes = np.exp(alpha * (window.events.magnitude[past] - window.m0))
    return mu + K * sizes @ (1 + (t - window.events.time[past]) / c) ** -p


def adaptive_integral(function, window, breaks=()):
    """Gap by gap in log time, so that the quadrature cannot miss a narrow peak."""
    edges = np.union1d([*window.events.time, *breaks], [window.start, window.end])
    return sum(
        integrate.quad(
            lambda s, a=a: function(a + np.exp(s)) * np.exp(s), -32, np.log(b - a), epsrel=1e-9
        )[0]
        for a, b in pairwise(edges[edges >= window.start])
    )


@pytest.mark.parametrize(
    ("K", "c", "p", "blind_time"),
    [
        (0.089, 0.11, 1.08, 0.0014),
        (60, 1e-4, 0.9, 0.01),
        (30, 0.003, 2.9, 0.03),
        (0.1, 5, 1.0, 1e-9),
    ],
)
def test_etasi_is_equation_2_5_with_an_integral_good_to_1e_6(small, K, c, p, blind_time):
    theta, beta = np.array([0.1, K, 2.0, c, p, blind_time, 1.1]), 1.1 * LN10
    likelihood = make_model("etasi").likelihood(small)
    excess = small.events.magnitude[likelihood.counted] - 2.5
    rates = np.array([true_rate(small, theta, t) for t in small.events.time[likelihood.counted]])
    events = np.log(beta * rates) - beta * excess - blind_time * rates * np.exp(-beta * excess)
    count = adaptive_integral(
        lambda t: -np.expm1(-blind_time * true_rate(small, theta, t)) / blind_time, small
    )
    assert events.sum() - likelihood.value(theta) == pytest.approx(count, rel=1e-6)
    assert likelihood.compensator(theta, np.array([60.0]))[0] == pytest.approx(count, rel=1e-6)


def test_helmstetter_against_sums_and_quadrature(small):
    steps, mainshock = [(0, 2.8), (40, 2.5)], [(20.0, 6.0)]
    model = make_model(
        "helmstetter",
        G=3.0,
        H=0.75,
        mainshocks=mainshock,
        steps=steps,
        b=1.1,
        unrecorded_triggers=False,
    )

    def level(t):
        return max(2.8 if t < 40 else 2.5, 3 - 0.75 * np.log10(t - 20) if t > 20 else 0)

    def recorded_rate(t):
        return true_rate(small, THETA, t) * 10 ** (-1.1 * (level(t) - 2.5))

    pairs = zip(small.events.time, small.events.magnitude, strict=True)
    counted = [t for t, magnitude in pairs if t >= 0 and magnitude >= level(t)]
    count = adaptive_integral(recorded_rate, small, [20, 20 + 10 ** (0.2 / 0.75), 40])
    likelihood = model.likelihood(small)
    assert likelihood.counted.sum() == len(counted) < small.n_events
    expected = np.log([recorded_rate(t) for t in counted]).sum() - count
    assert likelihood.value(THETA) == pytest.approx(expected, abs=1e-5 * count)
    assert likelihood.compensator(THETA, np.array([60.0]))[0] == pytest.approx(count, rel=1e-5)


@pytest.mark.parametrize("p", [0.8, 1.0, 2.4])
def test_gradients_against_differences(small, p):
    theta = np.array([0.2, 0.5, 1.9, 0.02, p])
    assert_gradient_matches(make_model("etasi").likelihood(small), np.append(theta, [0.004, 1.1]))
    model = make_model("helmstetter", G=2.0, H=1.0, steps=[(0, 2.6), (30, 2.5)])
    thinned = select_window(model.record(theta, small.events), 2.5, 0, 60)
    assert_gradient_matches(model.likelihood(thinned), theta)


def test_making_up_for_lost_events_comes_close_to_knowing_them(seeded_catalog):
    ignoring, making_up = (
        make_model("helmstetter", **PAPER, unrecorded_triggers=x) for x in (0, 1)
    )
    complete = select_window(seeded_catalog, 2.5, 0, 1000)
    thinned = select_window(ignoring.record(THETA, seeded_catalog), 2.5, 0, 1000)

    def count(model, window):
        return model.likelihood(window).compensator(THETA, np.array([1000.0]))[0]

    known = count(ignoring, complete)
    shortfall = known - count(ignoring, thinned)
    assert shortfall > 20
    assert abs(count(making_up, thinned) - known) < shortfall / 4
    assert abs(count(making_up, complete) - known) < shortfall / 4  # nothing is counted twice


@pytest.mark.parametrize(
    ("model", "extra"),
    [
        (make_model("helmstetter", **PAPER), {}),
        (make_model("etasi"), {"blind_time": 0.005, "b": 1}),
    ],
)
def test_each_model_recovers_the_truth_that_plain_etas_misses(seeded_catalog, model, extra):
    truth = np.array([*THETA, *extra.values()])
    window = select_window(model.record(truth, seeded_catalog), 2.5, 0, 1000)
    own, plain = fit(window, model, "mle"), fit(window, "etas", "mle")
    assert own.converged
    assert (np.abs(own.estimate - truth) < 3 * own.summary["sd"]).all()
    assert (np.abs(plain.estimate - THETA) > 3 * plain.summary["sd"]).any()


def test_rounded_magnitudes_do_not_bias_the_b_value_or_the_counts():
    poisson, rng = TRUTH | {"mu": 40.0, "K": 0.0}, np.random.default_rng(0)
    catalog = simulate(poisson, 0, 500, rng, m0=2.45)
    rounded = select_window(Catalog(catalog.time, catalog.magnitude.round(1)), 2.5, 0, 500)
    likelihood = make_model("helmstetter", steps=[(0, 2.72), (250, 2.5)]).likelihood(rounded)
    theta = np.array(list(poisson.values()))
    assert likelihood.data.sample.estimate.estimate == pytest.approx(1, abs=0.025)
    early = likelihood.counted[rounded.events.time < 250].sum()
    assert likelihood.compensator(theta, np.array([250.0]))[0] == pytest.approx(early, rel=0.05)


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 6)), max_size=40), st.integers(0, 9))
def test_blind_time_thinning_is_its_definition(events, blind_time):
    catalog = Catalog([t for t, _ in events], [m for _, m in events])
    kept = [
        (t, m)
        for t, m in sorted(events)
        if not any(0 < t - before <= blind_time and larger > m for before, larger in events)
    ]
    thinned = thin_by_blind_time(catalog, blind_time)
    assert list(zip(thinned.time, thinned.magnitude, strict=True)) == kept


def test_helmstetter_thinning_after_one_mainshock_or_after_many():
    # A tenth of a day after an M6.7 Mc is 3.9, and after an M6 it is 3.2.
    catalog = Catalog([0, 0.1, 0.1, 50, 50.1, 50.1], [6.7, 3.8, 4.0, 6.0, 3.1, 3.3])
    one = make_model("helmstetter", **PAPER).record(THETA, catalog)
    many = make_model("helmstetter", **PAPER, mainshocks_above=6).record(THETA, catalog)
    assert one.magnitude.tolist() == [6.7, 4.0, 6.0, 3.1, 3.3]
    assert many.magnitude.tolist() == [6.7, 4.0, 6.0, 3.3]


def test_helmstetter_thinning_gives_the_authors_catalog(reference_dir):
    complete, incomplete = (
        read_catalog(reference_dir / f"reference/catalogs/fig10_{name}.csv")
        for name in ("complete", "incomplete")
    )
    thinned = make_model("helmstetter", **PAPER).record(THETA, complete)
    np.testing.assert_array_equal(thinned.time, incomplete.time)


@pytest.mark.parametrize("settings", [{}, {"G": 3.8}, {"G": 3.8, "H": 0}])
def test_helmstetter_needs_a_completeness_history(settings):
    with pytest.raises(InputError, match="H"):
        make_model("helmstetter", **settings)
