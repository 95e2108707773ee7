import numpy as np
import pytest
from scipy import stats

import etaslab
from etaslab import Catalog, InputError, make_model, select_window
from etaslab.analysis.residuals import residuals, residuals_at
from etaslab.plots.residuals import MAX_POINTS, outline, residual_figure

HAWKES = make_model("exponential")


def poisson_residuals(times, rate, start=0, end=10):
    window = select_window(Catalog(times), start=start, end=end)
    return residuals_at(HAWKES.likelihood(window), window, np.array([rate, 0.0, 1.0]))


def test_a_case_worked_by_hand():
    result = poisson_residuals([-1, 2, 2, 8], rate=0.5)
    assert result.transformed.tolist() == [1, 1, 4]
    assert result.gaps.tolist() == [1, 0, 3]
    assert result.n_ties == 1
    assert result.martingale_path()[1].tolist() == [0, -1, 0, 0, 1, -2, -1, -2]
    assert result.martingale.statistic == 2
    assert result.martingale.limit == pytest.approx(2.2414 * np.sqrt(5), rel=1e-4)
    assert result.envelope.statistic == pytest.approx(2 - 3 / 5)
    assert poisson_residuals([0, 4], rate=0.5).gaps.tolist() == [2]


def test_distances_and_p_values_match_scipy():
    result = poisson_residuals(np.random.default_rng(0).uniform(0, 10, 200), rate=23)
    gaps, times = stats.kstest(result.gaps, "expon"), stats.kstest(result.times / 10, "uniform")
    assert result.kolmogorov_smirnov.statistic == pytest.approx(gaps.statistic)
    assert result.kolmogorov_smirnov.p_value == pytest.approx(gaps.pvalue, abs=0.01)
    assert result.envelope.statistic == pytest.approx(200 * times.statistic)
    assert result.envelope.p_value == pytest.approx(times.pvalue, abs=0.01)


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("exponential", {"mu": 2, "alpha": 0.6, "beta": 0.8}),
        ("etas", {"mu": 2, "K": 3, "alpha": 1, "c": 0.05, "p": 1.4}),
    ],
)
def test_checks_reject_at_their_level_under_the_truth_and_more_under_poisson(name, truth):
    model, rng, true, wrong = make_model(name), np.random.default_rng(0), [], []
    for _ in range(400):
        catalog = etaslab.simulate(truth, -10, 60, rng, model, m0=3, m_max=6)
        window = select_window(catalog, 3, 0, 60)
        result = residuals_at(model.likelihood(window), window, np.array([*truth.values()], float))
        poisson = poisson_residuals(result.times, window.n_events / 60, end=60)
        true.append([check.rejects for check in result.checks().values()])
        wrong.append([check.rejects for check in poisson.checks().values()])
    np.testing.assert_allclose(np.mean(true, axis=0), 0.05, atol=0.033)
    assert (np.mean(wrong, axis=0) > 0.12).all()


def test_nothing_to_check_is_refused():
    with pytest.raises(InputError, match="no events"):
        poisson_residuals([], rate=1)
    with pytest.raises(InputError, match="expects 0 events"):
        poisson_residuals([1], rate=0)


def test_fits_of_several_models_share_a_figure(seeded_catalog):
    window = select_window(seeded_catalog, 2.5, 0, 1000)
    fits = {name: etaslab.fit(window, name, "mle") for name in ("etas", "exponential")}
    assert residuals(fits["etas"]).total == pytest.approx(window.n_events, abs=0.05)
    assert [len(axes.texts) for axes in residual_figure(fits).axes] == [0, 2, 2, 2]


def test_an_outline_is_short_and_keeps_the_extremes():
    y = np.random.default_rng(0).standard_normal(100_000)
    shown = outline(np.arange(len(y), dtype=float), y)
    assert len(shown) <= MAX_POINTS + 2
    assert {0, y.argmin(), y.argmax(), len(y) - 1} <= set(shown)


def test_checks_of_a_fit_allow_for_what_it_absorbed():
    """A fitted Poisson rate has known limits: Kolmogorov's, and Lilliefors's for the gaps."""
    times = np.sort(np.random.default_rng(0).uniform(0, 10, 2000))
    model = make_model("exponential", fixed={"alpha": 0.0, "beta": 1.0})
    result = residuals(etaslab.fit(select_window(Catalog(times), start=0, end=10), model, "mle"))
    limits = [
        result.envelope.limit,
        2000 * result.kolmogorov_smirnov.limit,
        result.martingale.limit,
    ]
    assert np.divide(limits, np.sqrt(2000)) == pytest.approx([1.358, 1.094, 1.358], rel=0.04)


def test_the_bootstrap_keeps_a_true_averaged_model_that_rescaling_rejects():
    model, rng = make_model("etasi"), np.random.default_rng(0)
    truth = {"mu": 100, "K": 0, "alpha": 1, "c": 1, "p": 1.1, "blind_time": 0.005, "b": 1}
    window = select_window(etaslab.simulate(truth, 0, 10, rng, model, m0=3), 3, 0, 10)
    true, wrong = (
        residuals_at(model.likelihood(window), window, model.vector(truth | change))
        for change in ({}, {"mu": 130})
    )
    assert stats.kstest(true.gaps, "expon").pvalue < 0.001
    assert not true.kolmogorov_smirnov.rejects and wrong.martingale.rejects
