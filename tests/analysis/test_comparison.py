import numpy as np
import pandas as pd
import pytest

import etaslab
from etaslab import InputError
from etaslab.catalog.region import Region

MILD = {"mu": 0.5, "K": 1.0, "alpha": 1.0, "c": 0.02, "p": 1.2}


@pytest.fixture(scope="module")
def events():
    return etaslab.simulate(MILD, 0, 4000, np.random.default_rng(0), m0=2.5, m_max=6)


def fitted(events, start=0, end=2000, m0=2.5, **settings):
    window = etaslab.select_window(events, m0, start, end)
    return etaslab.fit(window, etaslab.make_model("etas", **settings), "mle")


@pytest.fixture(scope="module")
def plain(events):
    return fitted(events)


def test_aic_and_bic_are_the_usual_ones(events, plain):
    fixed = fitted(events, fixed={"p": 2.0})
    table = etaslab.compare([plain, fixed]).table
    assert table["aic"].tolist() == pytest.approx(
        [each.diagnostics["aic"] for each in (plain, fixed)]
    )
    assert table["bic"].iloc[1] == pytest.approx(
        4 * np.log(plain.n_events) - 2 * fixed.log_likelihood
    )


def test_a_fit_that_scores_magnitudes_is_put_on_the_same_footing(events, plain):
    scored = fitted(events, detection="complete")
    assert abs(scored.diagnostics["aic"] - plain.diagnostics["aic"]) > 100
    aic = etaslab.compare([plain, scored]).table["aic"]
    assert aic.iloc[0] == pytest.approx(aic.iloc[1], abs=0.01)


def test_fits_of_other_data_get_no_criteria_and_a_reason(events, plain):
    fits = {"higher": fitted(events, m0=2.8), "plain": plain, "taper": fitted(events, taper=True)}
    result = etaslab.compare(fits, events)
    assert result.table["aic"].isna().tolist() == [True, False, False]
    assert result.table["gain"].isna().tolist() == [False, True, True]
    assert "higher has no AIC or BIC, since its events are not plain's" in map(str, result.findings)
    assert result.differences.empty


def test_a_fit_in_space_is_not_set_against_one_in_time():
    model = etaslab.make_model("spacetime", region=Region.box(10, 11, 40, 41), background="uniform")
    truth = {
        "mu": 1,
        "A": 0.01,
        "alpha": 1.5,
        "c": 0.01,
        "p": 1.2,
        "D": 2,
        "gamma": 1,
        "q": 2,
        "b": 1,
    }
    whole = etaslab.simulate(truth, 0, 400, np.random.default_rng(0), model, m0=2.5, m_max=5)
    events = model.counted_among(whole)
    in_space = etaslab.fit(etaslab.select_window(events, 2.5, 0, 200), model, "mle")
    table = etaslab.compare([fitted(events, end=200), in_space], events).table
    assert table["aic"].isna().all() and table["gain"].notna().all()


def test_the_gain_is_the_difference_of_the_scores_with_an_error_from_blocks(events, plain):
    poor = fitted(events, fixed={"alpha": 0.0, "p": 2.5})
    scores = [etaslab.score(each, events) for each in (poor, plain)]
    row = etaslab.compare([poor, plain], events).table.iloc[1]
    per_event = [each.log_likelihood_per_event for each in scores]
    assert row["gain"] == pytest.approx(per_event[1] - per_event[0])
    terms = scores[1].terms.assign(gain=(scores[1].terms - scores[0].terms)["log_likelihood"])
    errors = []
    for n in (5, 10, 20):
        blocks = terms.groupby(pd.cut(terms["time"], np.linspace(2000, 4000, n + 1)))["gain"]
        errors.append(np.std(blocks.sum() - row["gain"] * blocks.size(), ddof=1) * n**0.5)
    assert row["gain_se"] == pytest.approx(2**0.5 * max(errors) / len(terms), rel=0.15)


def test_two_periods_differ_by_what_changed_at_a_common_m0(plain):
    busier = etaslab.simulate(
        MILD | {"mu": 2.0}, 2000, 4000, np.random.default_rng(1), m0=2.5, m_max=6
    )
    rows = etaslab.compare([plain, fitted(busier, 2000, 4000, m0=2.8)]).differences
    rows = rows.set_index("parameter")
    assert (rows["m0"] == 2.8).all()
    assert rows.at["mu", "first"] == pytest.approx(0.5 * 10**-0.3, rel=0.1)
    assert rows.at["mu", "estimate"] == pytest.approx(1.5 * 10**-0.3, rel=0.25)
    assert rows.at["mu", "q2.5"] > 0 and rows.at["p", "q2.5"] < 0 < rows.at["p", "q97.5"]


def test_the_command(cli, events, plain, tmp_path):
    paths = [tmp_path / "plain.nc", tmp_path / "$later$.nc"]
    for fit, path in zip([plain, fitted(events, 2000, 3000)], paths, strict=True):
        etaslab.save_fit(fit, path)
    etaslab.write_catalog(events, tmp_path / "all.csv")
    options = ("--catalog", tmp_path / "all.csv")
    first, second = cli("compare", *paths, *options, "--json", "-o", tmp_path / "out").json["fits"]
    assert (first["aic"], first["bic"], first["gain"]) == (None, None, 0)
    assert second["gain_se"] > 0 and second["n_later"] == np.sum(events.time > 3000)
    assert len(list((tmp_path / "out").iterdir())) == 6
    assert "$later$ less plain" in cli("compare", *paths, *options).out
    assert cli("compare", paths[0]).code == 2
    with pytest.raises(InputError, match="two or more"):
        etaslab.compare(plain)
