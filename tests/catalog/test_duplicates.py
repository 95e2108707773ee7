from dataclasses import replace

import numpy as np
import pytest
from planted_duplicates import ERRORS, with_copies

import etaslab
from etaslab import Catalog
from etaslab.catalog.duplicates import duplicate_warnings, without_duplicates

TRUTH = {"mu": 0.5, "alpha": 1.8, "p": 1.1, "D": 2, "gamma": 1, "q": 1.8, "b": 1}


def simulated(c=0.01, seed=0, days=600):
    model = etaslab.make_model("spacetime", region=(10, 11, 40, 41))
    shock = Catalog([days / 2], [6.3])
    values = TRUTH | {"c": c, "A": 0.015 * (c / 0.01) ** 0.1}  # as many aftershocks for any c
    return etaslab.simulate(values, 0, days, seed, model, m0=3, m_max=5.5, imposed=shock)


def codes(result):
    return [each.code for each in result.findings]


@pytest.mark.parametrize("c", [1e-2, 1e-4, 1e-5, 1e-6])
@pytest.mark.parametrize("seed", range(3))
def test_aftershocks_are_no_copies_however_soon_they_come(c, seed):
    events = simulated(c, seed)
    assert not duplicate_warnings(events)
    assert len(without_duplicates(events)) > 0.995 * len(events)


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("form", ["as it is", "no places", "whole seconds", "whole minutes"])
def test_planted_copies_are_found_and_merged(errors, form):
    events = simulated()
    events = (
        replace(events, columns={"event_id": events.columns["event_id"]})
        if "no" in form
        else events
    )
    planted = with_copies(events, ERRORS[errors], np.random.default_rng(0))
    if steps := {"whole seconds": 86_400, "whole minutes": 1440}.get(form):
        planted = replace(planted, time=np.round(planted.time * steps) / steps)
    assert [each.code for each in duplicate_warnings(planted)] == ["duplicates"]
    merged = without_duplicates(planted)
    distinct = len(np.unique(merged.columns["event_id"]))
    assert len(merged) - distinct <= 0.3 * (len(planted) - len(events))
    assert distinct > (0.96 if steps == 1440 else 0.99) * len(events)
    assert merged.dropped["duplicate"] == len(planted) - len(merged)


def test_a_real_doublet_stays():
    events = simulated()
    second = events[events.magnitude.argmax()]
    doublet = Catalog.joining([events, replace(second, time=second.time + 5 / 86_400)])
    assert not duplicate_warnings(doublet) and len(without_duplicates(doublet)) == len(doublet)


def test_a_doubled_catalog_is_warned_of_everywhere_and_merges_to_the_original(cli, tmp_path):
    events = simulated()
    events = replace(events, columns={x: events.columns[x] for x in ("longitude", "latitude")})
    doubled = Catalog.joining([events, replace(events, time=events.time + 1 / 86_400)])
    etaslab.write_catalog(doubled, path := tmp_path / "doubled.csv")
    assert "duplicates" in cli("info", path).err
    assert "duplicates" in codes(etaslab.fit(doubled, method="mle", m0=3))
    advisory = etaslab.aftershocks(doubled, now=301, horizons=[7], n_catalogs=100)
    assert "duplicates" in advisory.hold

    options = ["--m0", 3, "--end", 400, "--method", "mle", "-o", tmp_path / "fit.nc", "--json"]
    answer = cli("fit", path, "--merge-duplicates", *options).json
    sound = etaslab.fit(events, method="mle", m0=3, end=400)
    assert answer["n_events"] == pytest.approx(sound.n_events, rel=0.02)
    assert answer["parameters"]["alpha"]["estimate"] == pytest.approx(
        sound.values["alpha"], abs=0.05
    )
    later = etaslab.score(tmp_path / "fit.nc", doubled)
    assert later.n_events == pytest.approx(etaslab.score(sound, events).n_events, abs=2)


@pytest.mark.parametrize(
    "name", ["ridgecrest_m2.5_2019_2020.csv", "npp_sanjac_10.csv", "bear_valley_m3_1970_2020.csv"]
)
def test_real_catalogs_are_quiet_until_copies_are_planted(reference_dir, name):
    events = etaslab.read_catalog(reference_dir / "catalogs" / name)
    assert not duplicate_warnings(events)
    assert duplicate_warnings(with_copies(events, ERRORS["agencies"], np.random.default_rng(0)))
