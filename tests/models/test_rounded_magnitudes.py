"""Magnitudes that are rounded to 0.1 stand for those from 0.05 below."""

import numpy as np
import pytest
from surface import FIXTURES

import etaslab
from etaslab import Catalog
from etaslab.analysis.forecast.draws import choose_draws
from etaslab.catalog.region import Region
from etaslab.plots.fitted_events import overview_figure
from etaslab.plots.report.sections import overview

IN_SPACE = {"mu": 3, "A": 0.01, "alpha": 1.2, "c": 0.01, "p": 1.2, "D": 3, "gamma": 0.5, "q": 1.8}
SETTINGS = {"region": Region.box(0, 1, 0, 1), "background": "uniform"}


@pytest.fixture(scope="module")
def window():
    wider = etaslab.make_model("spacetime", **SETTINGS | {"region": Region.box(0, 1.2, 0, 1)})
    rng = np.random.default_rng(0)
    events = etaslab.simulate(IN_SPACE | {"b": 1}, 0, 500, rng, wider, m0=3.95, m_max=8)
    return etaslab.select_window(Catalog(events.time, events.magnitude.round(1), events.columns), 4)


@pytest.fixture(scope="module")
def in_space(window):
    return etaslab.fit(window, etaslab.make_model("spacetime", **SETTINGS), "mle", fixed={"q": 1.8})


def geometric_b(magnitudes):
    return np.log10(1 + 0.1 / (magnitudes.mean() - 4)) / 0.1


def test_b_allows_for_the_rounding(window, in_space):
    inside = window.events.magnitude[in_space.likelihood.counted]
    assert in_space.values["b"] == pytest.approx(geometric_b(inside), rel=1e-3)
    etasi = etaslab.fit(window, "etasi", "mle")
    assert etasi.values["b"] == pytest.approx(geometric_b(window.events.magnitude), rel=0.01)
    assert etasi.values["b"] == etasi.derived.loc["b_value", "estimate"]


def test_an_old_fit_keeps_its_numbers_and_says_that_b_is_too_high(tmp_path):
    etaslab.save_fit(etaslab.load_fit(FIXTURES / "fit_v4_etasi_rounded.nc"), tmp_path / "fit.nc")
    fit = etaslab.load_fit(tmp_path / "fit.nc")
    assert "b-ignores-rounding" in [each.code for each in fit.findings]
    assert fit.likelihood.value(fit.estimate) == pytest.approx(fit.log_likelihood)
    draws = choose_draws(fit, None, 1.0, 1.0, True, np.random.default_rng(0), print)
    assert fit.values["b"] > 1.15 and draws.values["b_value"].mean() == pytest.approx(
        1.03, abs=0.02
    )


def test_a_forecast_weighs_the_fits_b_against_its_prior_by_their_precisions(window):
    few = window.events.subset(np.arange(len(window.events)) < 45)
    steep = etaslab.select_window(
        Catalog(few.time, 4 + (few.magnitude - 4) / 2 + few.time / 1e4), 4
    )
    fit = etaslab.fit(steep, method="mle", fixed={"c": 0.01, "p": 1.2, "alpha": 1})
    logs = np.log(
        choose_draws(fit, None, 1.0, 1.0, True, np.random.default_rng(0), print).values["b_value"]
    )
    precision = 45 + 1 / 0.15**2
    assert logs.std() == pytest.approx(precision**-0.5, rel=0.05)
    own = np.log(fit.derived.loc["b_value", "estimate"])
    assert logs.mean() == pytest.approx(45 * own / precision, abs=0.01)


def test_the_rate_map_has_cseps_edges_and_each_bins_share(in_space, tmp_path):
    rng = np.random.default_rng(0)
    result = etaslab.forecast(in_space, 5, rng, n_catalogs=400, horizons=[], b=1)
    etaslab.write_forecast(result, tmp_path)
    lower, upper, counts = np.loadtxt(tmp_path / "rate_map.dat", usecols=(6, 7, 8)).T
    assert (lower[0], upper[0], upper.max()) == (3.95, 4.05, result.ensemble.law.m_max + 0.05)
    simulated = np.mean(result.events["magnitude"].between(3.95, 4.45))
    assert counts[upper < 4.46].sum() / counts.sum() == pytest.approx(simulated, abs=0.02)


def test_a_report_shows_only_the_events_in_the_region(window, in_space):
    n_outside = np.sum(
        ~SETTINGS["region"].contains(
            *(window.events.columns[key] for key in ("longitude", "latitude"))
        )
    )
    counts, magnitudes, _ = overview_figure(in_space).axes
    assert counts.lines[0].get_ydata()[-1] == in_space.n_events == len(window.events) - n_outside
    assert len(magnitudes.collections[0].get_offsets()) == in_space.n_events
    assert f"The {n_outside:,} outside the region" in overview(in_space).text
