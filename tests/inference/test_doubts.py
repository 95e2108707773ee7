"""A fit that makes no sense says so and names the cause; a sound one is quiet."""

import re

import numpy as np
import pytest

from etaslab import Catalog, fit, make_model, read_catalog, select_window, simulate
from etaslab.catalog.completeness import choose_m0
from etaslab.catalog.gaps import gap_warnings

TRUTH = {"mu": 0.1, "K": 0.089, "alpha": 2.29, "c": 0.11, "p": 1.08}


def events_at(times, rng):
    return Catalog(times, 3 + rng.exponential(0.43, len(times)))


def verdicts(result):
    return [text for text in result.warnings if text.startswith("do not use")]


@pytest.mark.parametrize("method", ["mle", "exact"])
def test_stray_rows_before_a_gap_and_the_start_that_mends_them(method):
    rng = np.random.default_rng(0)
    catalog = events_at(np.r_[0, 0.1, rng.uniform(4000, 4400, 150)], rng)
    (verdict,) = verdicts(fit(select_window(catalog, 3), method=method, ess=200))
    assert "cause: the record seems to have a gap" in verdict
    start = float(re.search(r"--start (\d+)", verdict)[1])
    mended = fit(select_window(catalog, 3, start), method=method, ess=200)
    assert not verdicts(mended)
    assert mended.summary.loc["mu", "q50"] == pytest.approx(0.375, rel=0.3)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("stretches", "option", "edge"),
    [
        ([(0, 3000, 60), (3000, 4000, 400)], "--start", 3000),  # a network that grew
        ([(0, 1000, 400), (1000, 4000, 3)], "--end", 1000),
        ([(0, 100, 100), (400, 1000, 600)], "--start", 400),
        ([(0, 5, 500), (6, 7, 100)], "--end", 5),  # a day's outage
    ],
)
def test_a_gap_is_found_wherever_it_lies(stretches, option, edge, seed):
    rng = np.random.default_rng(seed)
    times = np.concatenate([rng.uniform(*each) for each in stretches])
    (warning,) = gap_warnings(select_window(events_at(times, rng), 3))
    assert float(warning.remedy.partition(option)[2]) == pytest.approx(edge, rel=0.05)


def test_aftershock_sequences_are_seldom_taken_for_gaps():
    def has_gap(seed):
        mainshock = Catalog([10.0 * seed], [6.5])
        catalog = simulate(
            TRUTH, m0=2.5, start=0, end=1000, imposed=mainshock, rng=np.random.default_rng(seed)
        )
        return bool(gap_warnings(select_window(catalog, 2.5, 0, 1000)))

    assert sum(map(has_gap, range(100))) <= 2


def test_a_swarm_fitted_as_aftershocks_is_disowned_unless_its_driver_is_given():
    rng = np.random.default_rng(0)
    window = select_window(events_at(np.r_[rng.normal(10, 1, 500), 0, 20], rng), 3)
    (verdict,) = verdicts(fit(window, method="mle"))
    assert "ran to its bound" in verdict and "--smooth-background" in verdict
    days = np.arange(0, 20.1, 0.5)
    driver = {"time": days, "rate": np.exp(-((days + 0.5 - 10) ** 2) / 2)}
    assert not verdicts(fit(window, make_model("etas", forcing=driver), "mle"))


@pytest.mark.parametrize(("more", "warns"), [({}, True), ({5.001: 0}, False), ({9: 1400}, False)])
def test_a_pump_log_that_ends_early_on_a_high_rate(more, warns):
    rng = np.random.default_rng(0)
    rows = {0: 200, 2: 600, 4: 1400, 5: 1400} | more
    model = make_model("etas", forcing={"time": list(rows), "rate": list(rows.values())})
    window = select_window(events_at(5 * np.sqrt(rng.random(200)), rng), 3, 0, 9)
    assert warns == any("ends at day 5 " in text for text in fit(window, model, "mle").warnings)


def test_sound_catalogs_draw_no_verdict_and_no_gap(reference_dir):
    names = ["amatrice_m3", "bear_valley", "comcat_all", "csep", "ridgecrest", "scedc", "zmap"]
    paths = [next((reference_dir / "catalogs").glob(f"{name}*")) for name in names]
    for path in [*paths, *(reference_dir / "reference/catalogs").glob("fig*.csv")]:
        catalog = read_catalog(path)
        warnings = fit(select_window(catalog, choose_m0(catalog).m0), method="mle").warnings
        assert not re.search("do not use|gap", " ".join(warnings)), path.name
