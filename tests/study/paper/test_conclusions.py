import numpy as np
import pandas as pd
import pytest
from helpers import TRUTH

from etaslab import fit, read_catalog, select_window
from etaslab.models.detection.thinning import thin
from etaslab.study.paper import conclusions
from etaslab.study.paper.catalog_sets import crop, draw_member
from etaslab.study.paper.experiments import catalog_sets, fit_batches
from etaslab.study.paper.published import beside_published, on_agreement
from etaslab.study.synthetic.variants import fit_as_configured, parameter_rows


def quick_fit(catalog, start=0, **options):
    return fit(select_window(catalog, 2.5, start, 1000, **options), method="mle")


def test_a_loss_is_said_to_bias_the_fit_only_if_it_does(seeded_catalog):
    complete = quick_fit(seeded_catalog)
    heavy, slight = (
        conclusions.on_loss(complete, quick_fit(thin(seeded_catalog, loss)), TRUTH)
        for loss in ({"G": G, "H": 1, "mainshocks": [[500, 6.7]]} for G in (3.8, 6.5))
    )
    assert "bias the fit" in heavy
    assert "c and p, and lowers mu and alpha" in heavy
    assert "hardly changes the fit" in slight


def test_history_is_credited_only_where_it_helps(seeded_catalog):
    late, early = (
        conclusions.on_history(
            quick_fit(seeded_catalog, day, history=False), quick_fit(seeded_catalog, day), TRUTH
        )
        for day in (501, 0)
    )
    assert "a late start" in late
    assert "repairs nothing" in early


def test_starts_that_lead_to_different_fits_are_said_to_matter(seeded_catalog):
    one, other = quick_fit(seeded_catalog), quick_fit(seeded_catalog, 501, history=False)
    assert "do not matter" in conclusions.on_starts([{"a": one, "b": one}])
    assert "values matter" in conclusions.on_starts([{"a": one, "b": other}])
    assert "not compared" in conclusions.on_starts([{"a": one}])


@pytest.mark.parametrize("m0", [2.5, 4.5])
def test_magnitudes_fill_their_limits_and_move_with_m0(configure, m0):
    config = configure(f"simulation: {{m0: {m0}, mainshock: {{magnitude: {m0 + 4.2}}}}}")
    member = catalog_sets(config)["baseline"]["baseline"]
    drawn = [draw_member("baseline", member, seed)[0] for seed in range(12)]
    before = np.concatenate([each.magnitude[each.time < 500.01] for each in drawn]) - m0
    after = np.concatenate([each.magnitude[each.time > 500.01] for each in drawn]) - m0
    assert 1.6 < before.max() < 1.8
    assert 3.0 < after.max() < 3.2
    events = pd.DataFrame({"time": drawn[0].time, **drawn[0].columns}).set_index("event_id")
    children = events[events["parent"] >= 0]
    parents = events.loc[children["parent"]]
    assert (parents["time"].to_numpy() < children["time"]).all()
    assert (parents["generation"].to_numpy() + 1 == children["generation"]).all()
    assert (children["time"] < 500).any()


@pytest.mark.parametrize(
    "lowered", ["simulation: {m_max: 4}", "magnitude_limits: {baseline: {m_max: 4}}"]
)
def test_a_lowered_limit_holds_before_the_mainshock_too(configure, lowered):
    process = catalog_sets(configure(lowered))["baseline"]["baseline"]["process"]
    assert process["m_max"] == process["m_max_before"] == 4


def test_shifts_are_in_the_published_standard_deviations():
    keys = {"batch": "b", "variant": ["fitted", "not fitted"], "parameter": "p"}
    theirs = pd.DataFrame({"figure": "4A", **keys, "q2.5": 1.0, "q50": 3.0, "q97.5": 4.92})
    ours = theirs[:1].assign(method="linearized", q50=3.5, **{"q97.5": 8.84})
    table = beside_published(pd.concat([ours, ours.assign(method="exact")]), theirs)
    np.testing.assert_allclose(table[["shift_in_sd", "width_ratio"]], [[0.5, 2], [np.nan] * 2])
    assert "match 0 of 2" in on_agreement(table)


def test_the_shipped_quantiles_are_those_of_the_fits_that_they_name(
    configure, reference_dir, pytestconfig
):
    published = pd.read_csv(pytestconfig.rootpath / "config/published_quantiles.csv")
    files = {"starts_unseeded": "fig3_unseeded", "starts_seeded": "fig3_seeded"}
    batches, rows = fit_batches(configure()), []
    for batch, name in published[["batch", "variant"]].drop_duplicates().to_numpy():
        file = reference_dir / f"reference/catalogs/{files.get(batch, 'fig9_baseline')}.csv"
        variant = batches[batch, "linearized"]["variants"][name]
        catalog = crop(read_catalog(file), variant["start"], batch == "with_history")
        result = fit_as_configured(catalog, variant, 0)
        rows.append(parameter_rows(result, result.summary).assign(batch=batch, variant=name))
    table = beside_published(pd.concat(rows).assign(method="linearized"), published)
    assert "match 55 of 55" in on_agreement(table)


def test_coarse_bins_on_which_the_steps_zigzag_still_converge(configure):
    config = configure()
    member = catalog_sets(config)["starts_seeded"]["starts_seeded"]
    catalog, _ = draw_member("starts_seeded", member, 1)
    variants = fit_batches(config)["binning", "linearized"]["variants"]
    coarse, usual = (fit_as_configured(catalog, variants[f"first_{n}"], 0) for n in (10, 0.1))
    assert coarse.converged
    np.testing.assert_allclose(coarse.estimate, usual.estimate, rtol=1e-3)
