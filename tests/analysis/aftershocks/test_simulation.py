from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaslab
from etaslab import Catalog
from etaslab.analysis.aftershocks.simulation import simulate_sequence
from etaslab.analysis.forecast.magnitude_law import SequenceMagnitudes

NOW = "2020-03-02T12:00"


@pytest.fixture(scope="module")
def result(catalog):
    return etaslab.aftershocks(catalog, now=NOW)


@pytest.fixture(scope="module", params=[4000, pytest.param(40_000, marks=pytest.mark.exhaustive)])
def swarm(request):
    """Sixty events up to M4.3 in half a day, at a rate that does not fall."""
    rng = np.random.default_rng(0)
    sizes = np.append(2.5 + rng.exponential(0.6, 59) % 1.7, 4.3).round(1)
    events = Catalog(np.append(rng.uniform(0, 0.5, 59), 0.25), sizes)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("etaslab.analysis.aftershocks.simulation.SEQUENCE_CATALOGS", request.param)
        return etaslab.aftershocks(events, m0=2.5)


@given(st.tuples(*[st.floats(0.7, 1.5)] * 3), st.sampled_from([0, 0.1]), st.floats(3, 4.5))
def test_proxy_events_trigger_as_much_as_the_events_that_they_replace(slopes, width, floor):
    b, upper_b, tail_b = slopes
    pieces = {"hinge": 3.8, "upper_b": upper_b, "corner": 5, "tail_b": tail_b}
    whole = SequenceMagnitudes(3, b, 7.5, lowest=3, width=width, floor=3, **pieces)
    law, n = whole.with_floor(floor), 400_000
    # The law by its definition, on a fine grid.
    edges = np.arange(3, 7.5 + width + 1e-6, width or 0.001)
    decades = np.cumsum([0, 0.8 * b, 1.2 * upper_b, 3 * tail_b])
    larger = 10 ** -np.interp(edges, [3, 3.8, 5, 8], decades)
    steps, shares = edges[:-1], -np.diff(larger) / (larger[0] - larger[-1])
    drawn, weight = law.draw(n, np.random.default_rng(0)), law.drawn_share(b) / n

    def productivity(magnitudes):
        return 10 ** (b * (magnitudes - 3)) * law.slowing(magnitudes, b)

    under = steps < law.floor - 1e-9
    triggering = weight * np.sum(productivity(drawn[drawn < law.floor - 1e-9]))
    assert triggering == pytest.approx(shares[under] @ productivity(steps[under]), 0.02, 0.005)
    assert np.all(productivity(steps) * larger[:-1] < 1 + 1e-9)
    for level in (4.5, 5.5):
        share = shares[steps >= level - 1e-9].sum()
        assert law.share_from(level, b) == pytest.approx(share, rel=1e-6)
        assert abs(np.sum(drawn >= level - 1e-9) - share / weight) < 5 * (share / weight) ** 0.5 + 1


def test_catalogs_with_proxy_events_agree_with_whole_ones(result):
    ensemble, rng = result.forecast.ensemble, np.random.default_rng(1)
    whole = simulate_sequence(ensemble, 10_000, [1, 7], 7, [3, 4, 5, 6], rng).table
    both = result.table.merge(whole, on=["days", "magnitude"], suffixes=("", "_whole"))
    assert len(both) == 8 and len(result.forecast.capped) < both["n_catalogs"][0] / 4
    np.testing.assert_allclose(both["probability"], both["probability_whole"], rtol=0.08)
    for column, tolerance in {"q2.5": 0.1, "q50": 0.05, "q97.5": 0.2}.items():
        np.testing.assert_allclose(both[column], both[f"{column}_whole"], tolerance, atol=1)


def test_each_spans_compensator_is_its_mean_count(result):
    ensemble = replace(result.forecast.ensemble, n_catalogs=2000)
    counted = expected = np.zeros(3)
    for batch in ensemble.batches(30, np.random.default_rng(0), shorter=[1, 7]):
        lags = batch.events["time"] - result.sequence.now
        counted = counted + np.sum(lags[:, None] <= [1, 7, 30], axis=0)
        expected = expected + batch.expected.sum(axis=0)
    assert (np.abs(counted - expected) < 4 * np.sqrt(expected)).all()


def test_nothing_shrinks_as_the_horizon_grows_or_grows_with_the_magnitude(result, swarm):
    for each in (result, swarm):
        table = each.forecast.table
        shape = table["days"].nunique(), table["magnitude"].nunique(), -1
        figures = table[["probability", "q2.5", "q50", "q97.5"]].to_numpy()
        for values in (np.reshape(each.forecast.row_counts, shape), figures.reshape(shape)):
            assert (np.diff(values, axis=0) >= 0).all() and (np.diff(values, axis=1) <= 0).all()


def test_the_chance_of_a_rare_event_is_the_share_of_catalogs_with_one(result):
    rare = result.table[result.table["probability"] < 0.1]
    assert len(rare) > 3
    for row in rare.itertuples():
        hits = np.count_nonzero(result.counts(row.days, row.magnitude))
        assert abs(hits - row.probability * row.n_catalogs) < 4 * np.sqrt(hits + 1)


def test_the_top_of_a_range_is_steady_between_seeds(catalog, result):
    others = [etaslab.aftershocks(catalog, now=NOW, seed=n, horizons=[7]) for n in (1, 2, 3)]
    tops = [np.quantile(each.counts(7, 3), 0.975) for each in (result, *others)]
    assert max(tops) < 1.2 * min(tops)


def test_a_vigorous_swarm_does_not_run_away_or_promise_an_m7(swarm, tmp_path):
    week = swarm.table[swarm.table["days"] == 7].set_index("magnitude")
    assert (swarm.prior, swarm.to_dict()["kind"]) == ("swarm", "swarm")
    assert week.loc[7, "probability"] < 0.015 and week.loc[3, "q97.5"] < 1000
    assert not swarm.table["capped"].any()
    etaslab.write_aftershocks(swarm, tmp_path)
    assert "a swarm, up to magnitude 4.3" in (tmp_path / "advisory.html").read_text()


def test_under_every_draw_an_event_has_under_one_aftershock(swarm):
    """By a sum over the steps of magnitude, with the mean of each one's scatter."""
    ensemble, rng = swarm.forecast.ensemble, np.random.default_rng(0)
    law, model, steps = ensemble.law, ensemble.model, np.arange(25, 76) / 10
    excess, ratios = np.repeat(steps - law.m0, 2000), []
    for draw in np.argsort(ensemble.draws.values["damping"])[::200]:
        own = {name: each[draw] for name, each in ensemble.draws.values.items()}
        shares = -np.diff([law.share_from(each, own["b"]) for each in (*steps, 7.6)])
        scatter = (
            model.productivity.random_factors(own, excess, rng).reshape(len(steps), -1).mean(axis=1)
        )
        c, p = own["c"], own["p"]
        in_year = ((365 + c) ** (1 - p) - c ** (1 - p)) / (1 - p)
        ratios.append(shares @ (scatter * 10 ** (own["a"] + own["b"] * (steps - law.m0))) * in_year)
    assert 0.7 < max(ratios) < 1
