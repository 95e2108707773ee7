import re

import numpy as np
import pytest
from scipy.special import ndtr

from etaslab import Catalog, select_window, write_catalog
from etaslab.catalog.cautions import catalog_cautions
from etaslab.catalog.eras import changing_completeness


def poisson(n, rng, decimals=1):
    """1,000 days, complete from 2.5."""
    magnitudes = 2.5 - 0.5 / 10**decimals + rng.exponential(1 / np.log(10), n)
    return Catalog(rng.uniform(0, 1000, n), magnitudes.round(decimals))


def with_poor_era(n, first, last, seed=0):
    catalog = poisson(n, np.random.default_rng(seed))
    return catalog.subset(
        (catalog.time < first) | (catalog.time > last) | (catalog.magnitude >= 3.3)
    )


@pytest.mark.parametrize("n", [1000, 20_000])
@pytest.mark.parametrize(("poor", "option"), [((0, 430), "start"), ((570, 1000), "end")])
def test_a_poor_era_is_warned_of_with_remedies_that_work(n, poor, option):
    catalog = with_poor_era(n, *poor)
    (warning,) = map(str, catalog_cautions(select_window(catalog, 2.5)))
    m0, time = map(float, re.search(rf"--m0 ([\d.]+), or --{option} (\d+)$", warning).groups())
    assert m0 == pytest.approx(3.3, abs=0.11) and min(abs(time - edge) for edge in poor) < 15
    assert not catalog_cautions(select_window(catalog, m0))
    assert not catalog_cautions(select_window(catalog, 2.5, **{option: time}))


def test_an_era_with_few_events_whose_detection_fades_slowly():
    def is_warned_of(rng):
        catalog = poisson(2000, rng)
        chance = np.where(catalog.time < 300, ndtr((catalog.magnitude - 3.1) / 0.4), 1)
        return bool(
            changing_completeness(select_window(catalog.subset(rng.random(2000) < chance), 2.5))
        )

    assert np.mean([is_warned_of(np.random.default_rng(seed)) for seed in range(20)]) >= 0.8


@pytest.mark.parametrize(("n", "decimals"), [(200, 1), (1000, 2), (3000, 1)])
def test_a_complete_catalog_is_seldom_warned_of(n, decimals):
    rng = np.random.default_rng(1)
    windows = [select_window(poisson(n, rng, decimals), 2.5) for _ in range(40)]
    assert sum(len(changing_completeness(window)) for window in windows) <= 1


@pytest.mark.parametrize(("mainshock", "n_warnings"), [(7.5, 0), (4.0, 1)])
def test_the_days_after_a_large_event_are_no_era(mainshock, n_warnings):
    later = with_poor_era(5000, 0, 200)
    catalog = Catalog([0, *later.time / 50], [mainshock, *later.magnitude.clip(max=4.4)])
    assert len(changing_completeness(select_window(catalog, 2.5))) == n_warnings


@pytest.mark.parametrize(
    ("per_day", "name"), [(1, "whole days"), (1440, "whole minutes"), (86_400, None)]
)
def test_rounded_times(per_day, name):
    catalog = poisson(50, np.random.default_rng(2))
    times = 19_000.3 + np.floor(catalog.time * per_day) / per_day
    found = map(str, catalog_cautions(select_window(Catalog(times, catalog.magnitude, dated=True))))
    assert [f"rounded to {name}" in message for message in found] == [True] * bool(name)


def test_info_shows_completeness_through_time(cli, tmp_path):
    write_catalog(with_poor_era(6000, 0, 500), path := tmp_path / "catalog.csv")
    answer = cli("info", path, "--m0", 2.5, "--json").json
    eras = answer["completeness_through_time"]
    assert (eras[0]["completeness"], eras[-1]["completeness"]) == (3.3, 2.5)
    assert "completeness changes" in answer["warnings"][0]
    assert len(cli("info", path).out.partition("through time")[2].splitlines()) == len(eras) + 2


def test_a_fit_and_its_check_say_so(cli, tmp_path):
    catalog = with_poor_era(1500, 0, 500)
    write_catalog(Catalog(catalog.time.round(2), catalog.magnitude), path := tmp_path / "a.csv")
    options = ["--m0", 2.5, "--method", "mle", "--keep", "all"]
    said = cli("fit", path, *options, "-o", tmp_path / "fit.nc").err
    assert "rounded to 0.01 days" in said and "completeness changes within the window" in said
    checked = cli("check", tmp_path / "fit.nc", "-o", tmp_path / "r.html", "--json").json
    assert checked["completeness_through_time"][0]["completeness"] == 3.3
    assert "Completeness through time" in (tmp_path / "r.html").read_text()
