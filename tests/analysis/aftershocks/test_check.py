"""`check` on the fit that `aftershocks` writes."""

import numpy as np
import pytest
import surface

import etaslab
from etaslab import Catalog
from etaslab.analysis.aftershocks.checks import sequence_lessons
from etaslab.analysis.aftershocks.context import context_of
from etaslab.plots.report import sections

NOW, QUICK = "2020-03-02T12:00", {"n_catalogs": 50, "horizons": [7]}


def statuses(fit, catalog=None):
    return {each.name: each.status for each in sequence_lessons(fit, context_of(fit), catalog)}


@pytest.fixture(scope="module")
def fit(first_day, tmp_path_factory):
    path = tmp_path_factory.mktemp("forecast") / "fit.nc"
    etaslab.save_fit(first_day.fit, path)
    return etaslab.load_fit(path)


def test_a_sound_forecast_gets_no_warning(fit, catalog):
    for found in (statuses(fit), statuses(fit, catalog)):
        assert found["forecast_holding"] == found["lagging_catalog"] == "fine"
        assert "warning" not in found.values()


@pytest.mark.parametrize(("latitude", "status"), [(-37.9, "warning"), (0, "fine")])
def test_a_surge_in_the_zone_breaks_the_forecast(fit, catalog, latitude, status):
    known, n = catalog.subset(catalog.time < fit.window.end + 1), 400
    more = {"longitude": np.full(n, 179.99), "latitude": np.full(n, latitude)}
    surge = Catalog(
        np.append(known.time, fit.window.end + np.linspace(0.1, 1, n)),
        np.append(known.magnitude, np.full(n, 3.5)),
        {name: np.append(known.columns[name], more[name]) for name in more},
        dated=True,
    )
    assert statuses(fit, surge)["forecast_holding"] == status


def test_a_sequence_that_outgrew_its_first_half_is_noticed_without_later_events():
    rng = np.random.default_rng(0)
    times = np.r_[0, np.geomspace(0.01, 1, 10), rng.uniform(1, 2, 300)]
    events = Catalog(times, np.r_[6.0, 3 + rng.exponential(0.43, 310) % 1.5])
    result = etaslab.aftershocks(events, m0=3, **QUICK)
    assert statuses(result.fit)["forecast_holding"] == "warning"


def test_events_filed_since_show_that_the_catalog_lagged(catalog):
    half = catalog.subset((np.arange(len(catalog)) % 2 == 0) | (catalog.magnitude > 6))
    fit = etaslab.aftershocks(half, now=NOW, **QUICK).fit
    assert statuses(fit)["lagging_catalog"] == "fine"
    assert statuses(fit, catalog)["lagging_catalog"] == "warning"


def test_only_a_fit_that_ignores_missing_events_is_told_to_raise_m0():
    rng = np.random.default_rng(0)
    times, magnitudes = np.geomspace(1e-3, 1, 3000), 2 + rng.exponential(0.43, 3000) % 3.5
    recorded = rng.random(3000) < 10 ** (1.5 * (magnitudes - 3))
    events = Catalog(np.r_[0, times[recorded]], np.r_[6.0, magnitudes[recorded]])
    window = etaslab.select_window(events, 2.0)
    plain = etaslab.fit(window, "etas", "mle")
    allowing = etaslab.fit(window, etaslab.make_model("etas", detection="threshold"), "mle")
    assert "try --m0" in sections.magnitudes(plain).text
    assert "The fit allows for" in sections.magnitudes(allowing).text
    assert "try --m0" not in sections.magnitudes(allowing).text


def test_the_command_on_a_forecast_with_no_aftershocks(cli, tmp_path):
    result = etaslab.aftershocks(Catalog([0.0], [6.5]), now=0.1, m0=3, **QUICK)
    etaslab.save_fit(result.fit, tmp_path / "fit.nc")
    answer = cli("check", tmp_path / "fit.nc", "-o", tmp_path / "report.html")
    assert answer.code == 0 and "The catalog may lag" in answer.out
    assert "Large sequence" not in answer.out + (tmp_path / "report.html").read_text()


def test_a_fit_of_the_last_release_is_judged_as_a_sequence_and_other_fits_are_not():
    found = statuses(etaslab.load_fit(surface.FIXTURES / "fit_v3_aftershocks.nc"))
    assert found["forecast_holding"] == "fine" and "warning" not in found.values()
    assert context_of(etaslab.load_fit(surface.FIXTURES / "fit_v1_etas_exact.nc")) is None
