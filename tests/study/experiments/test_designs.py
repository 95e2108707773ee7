import json
import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from etaslab import InputError, load_fit
from etaslab.analysis.synthetic.performance import summarise
from etaslab.study.experiments.batches import batch_named, plan_batches
from etaslab.study.experiments.cases import _digest_if_file, plan_design
from etaslab.study.experiments.outputs import read_experiment
from etaslab.study.experiments.tables import write_summaries
from etaslab.study.experiments.wording import describe, with_errors, without_truth

FIXTURES = Path(__file__).parents[2] / "fixtures"
SMALL = "simulation: {m_max: 4.5, mainshock: {magnitude: 6}}"


@pytest.fixture
def plan(configure):
    return lambda design: plan_design(
        configure(SMALL, f"experiments: {{mine: {{{design}}}}}"), "mine"
    )


def truths(rows, fit):
    return rows[rows["fit"] == fit].set_index("parameter")["truth"].dropna().to_dict()


def test_the_true_model_is_recovered_and_a_loss_hides_the_mainshocks_aftershocks(
    plan, estimates_of
):
    cases = plan("vary: {observe: {whole: {}, lossy: {helmstetter: {G: 2}}}}").cases
    table = summarise(estimates_of(cases, 30), ["observe"]).set_index(["observe", "parameter"])
    whole = table.loc["whole"]
    assert whole["coverage"].min() >= 0.8
    assert (whole["bias"].abs() < 4 * whole["bias_se"]).all()
    direct = 0.089 * math.exp(2.29 * 3.5) * 0.11 / 0.08 * (1 - (1 + 500 / 0.11) ** -0.08)
    assert whole.loc["mainshock_aftershocks", "truth"] == pytest.approx(direct)
    assert table.loc[("lossy", "mainshock_aftershocks"), "coverage"] < 0.2


def test_cells_that_differ_only_after_simulate_share_their_catalogs(plan):
    cases = plan("vary: {simulate.truth.K: [0.05, 0.089], crop.start: [0, 200]}").cases
    times = [case.simulated(3).events.time.tolist() for case in cases]
    assert (
        times[0] == times[1] != times[2] == times[3] != cases[3].simulated(4).events.time.tolist()
    )


def test_a_new_level_fit_or_factor_changes_no_earlier_number(plan, estimates_of):
    first = plan("fits: {a: {method: mle}}, vary: {crop.start: [100]}")
    grown = plan(
        "fits: {b: {method: mle, fixed: {p: 1.1}}, a: {method: mle}}, "
        "vary: {crop.m0: [3, 2.5], crop.start: [0, 100]}"
    )
    assert first.distinct.keys() < grown.distinct.keys()
    before = estimates_of(first.cases, 1).drop(columns="seconds")
    after = estimates_of(grown.cases, 2).query("fit == 'a' and replicate == 1")
    after = after[(after["crop.m0"] == 2.5) & (after["crop.start"] == 100)]
    pd.testing.assert_frame_equal(
        after[before.columns].reset_index(drop=True), before, check_exact=True
    )


@pytest.mark.parametrize("seed", range(5))
def test_however_a_design_changes_each_fit_is_planned_exactly_once(plan, tmp_path, seed):
    rng, made = np.random.default_rng(seed), []
    for _ in range(5):
        levels, n = (
            rng.choice(30, rng.integers(1, 20), replace=False).tolist(),
            rng.integers(1, 400),
        )
        design = plan(f"replicates: {n}, vary: {{crop.start: {levels}}}")
        _, new = plan_batches(design, tmp_path, cores=int(rng.integers(1, 64)))
        for name in new:
            batch = batch_named(design, name)
            made += [(case.id, replicate) for case in batch.cases for replicate in batch.replicates]
            (tmp_path / f"{name}.jsonl").touch()
        assert len(made) == len(set(made))
        assert {(key, i + 1) for key in design.distinct for i in range(n)} <= set(made)
        assert plan_batches(design, tmp_path, cores=2)[1] == []


def test_only_a_parameter_that_means_the_same_has_a_truth(plan, estimates_of):
    fits = "fits: {tapered: {method: mle, taper: true}, other: {method: mle, model: exponential}}"
    rows = estimates_of(plan(fits).cases, 1)
    derived = {"b_value", "branching_ratio", "mainshock_aftershocks"}
    assert truths(rows, "tapered").keys() == {"mu", "K", "alpha", "c", "p"} | derived
    assert truths(rows, "other").keys() == {"mu"} | derived  # its alpha is a rate
    assert without_truth(summarise(rows, []))[0] == "The fit tapered has no true value for tau."


def test_a_users_part_can_be_the_truth_and_the_fit(plan, estimates_of):
    tide = f"parts: ['{FIXTURES}/own_parts.py:Tide'], period: 30"
    simulate = f"simulate: {{{tide}, truth: {{mu: 2, depth: 0.5}}}}"
    design = plan(simulate + ", fits: {own: {model: same, method: mle}}")
    depth = estimates_of(design.cases, 1).set_index("parameter").loc["depth"]
    assert depth["truth"] == 0.5 == pytest.approx(depth["estimate"], abs=0.15)


def test_a_truth_from_priors_is_new_in_each_catalog(plan, estimates_of):
    rows = estimates_of(plan("simulate: {priors: {p: 'uniform(1.2, 1.4)'}}").cases, 3)
    counts = rows.groupby("parameter")["truth"].nunique()
    assert (counts["p"], counts["K"]) == (3, 1)
    assert rows.query("parameter == 'p'")["truth"].between(1.2, 1.4).all()


def test_a_truth_in_space_is_fitted_with_and_without_its_places(plan, estimates_of):
    truth = "{mu: 0.3, A: 0.01, alpha: 1.5, c: 0.01, p: 1.2, D: 2, gamma: 1, q: 2}"
    design = plan(
        f"simulate: {{model: spacetime, box: [10, 12, 40, 42], truth: {truth}}}, "
        "observe: {place_error: 5}, "
        "fits: {space: {model: same, method: mle}, time: {method: mle}, "
        "part: {model: same, method: mle, box: [10.5, 11.5, 40.5, 41.5]}}"
    )
    rows = estimates_of(design.cases, 1)
    assert truths(rows, "time")["K"] == pytest.approx(0.01 / 0.01**1.2)
    assert truths(rows, "space").keys() - truths(rows, "part").keys() == {"mu"}
    spread = rows.set_index(["fit", "parameter"]).loc[("space", "D")]
    assert spread["q2.5"] > spread["truth"] == 2  # errors in places widen the clusters


@pytest.mark.parametrize(
    "name",
    [
        "v1_etasi",
        "v1_helmstetter",
        "v1_spacetime",
        "v2_taper_fixed",
        "v3_forced",
        "v3_smooth",
        "v4_aftershocks",
    ],
)
def test_a_stored_fit_is_the_truth(plan, estimates_of, name):
    stored = load_fit(path := FIXTURES / f"fit_{name}.nc")
    design = plan(f"simulate: {{from_fit: '{path}'}}, fits: {{a: {{model: same, method: mle}}}}")
    case, rows = design.cases[0], estimates_of(design.cases, 1)
    assert set(rows["error"]) == {""}
    assert truths(rows, "a")["p"] == stored.values["p"]
    window = case.cropped(case.observed(case.simulated(1), 1))
    assert (window.start, window.end, window.m0) == (
        stored.window.start,
        stored.window.end,
        stored.window.m0,
    )
    assert 0.3 < rows["n_events"].iloc[0] / stored.n_events < 3


def test_a_model_in_which_the_mainshock_stands_apart_is_judged_by_the_mainshock(plan, estimates_of):
    design = plan(
        "simulate: {model: sequence, truth: {a: -2.8, a_main: -1.5}}, crop: {end: 501}, "
        "fits: {rj: {model: reasenberg-jones, method: mle}}, judge: {forecast: {n_catalogs: 20}}"
    )
    true = truths(estimates_of(design.cases, 1), "rj")
    direct = 10 ** (-1.5 + 3.5) / 0.08 * (0.11**-0.08 - 500.11**-0.08)
    assert (true["a"], true["mainshock_aftershocks"]) == pytest.approx((-1.5, direct))
    assert true["forecast"] > 200


def test_rounding_a_rounded_truth_again_changes_no_magnitude(plan):
    simulate = f"simulate: {{from_fit: '{FIXTURES}/fit_v4_etasi_rounded.nc'}}"
    case = plan(simulate + ", observe: {rounding: 0.1}").cases[0]
    simulated = case.simulated(1)
    seen = case.cropped(case.observed(simulated, 1)).events
    size_at = dict(zip(simulated.events.time, simulated.events.magnitude, strict=True))
    assert len(seen) > 100
    assert seen.magnitude.tolist() == [size_at[time] for time in seen.time]


def test_a_mainshock_just_before_the_start_hides_events_too(plan):
    shocks = "mainshocks: [{time: -0.001, magnitude: 6.5}, {time: 500, magnitude: 5}]"
    case = plan(f"simulate: {{{shocks}}}, observe: {{helmstetter: {{G: 1.5}}}}").cases[0]
    assert case.observed(case.simulated(1), 1).time[1] > 1 > case.simulated(1).events.time[100]


def test_an_edit_to_what_a_measure_imports_makes_its_cases_new(plan, tmp_path):
    (tmp_path / "mine.py").write_text("import my_helper\ndef f(rows, *_): return rows")
    ids = set()
    for value in (1, 2):
        (tmp_path / "my_helper.py").write_text(f"X = {value}")
        _digest_if_file.cache_clear()
        ids |= plan(f"judge: {{measures: ['{tmp_path}/mine.py:f']}}").distinct.keys()
    assert len(ids) == 2


def test_a_design_is_read_back_with_its_levels_as_they_were_written(plan, estimates_of, tmp_path):
    design = plan(
        "replicates: 2, vary: {crop: {'=late': {start: 999.99}, NA: {}}, observe.shift: [0, -0.1]}"
    )
    write_summaries(design.layout(), estimates_of(design.cases, 2), tmp_path)
    experiment = read_experiment(tmp_path)
    assert experiment.factors == {"crop": ["=late", "NA"], "observe.shift": ["0", "-0.1"]}
    for key, levels in experiment.factors.items():
        assert experiment.summary[key].unique().tolist() == levels
    assert experiment.summary.groupby("crop")["failed"].max().to_dict() == {"=late": 2, "NA": 0}
    assert "Put in: M6 at day 500" in describe(experiment)["Simulate"]
    assert json.loads((tmp_path / "design.json").read_text())["outcomes"][0][1].startswith("failed")


def test_a_figure_is_given_to_the_digit_of_its_error():
    rows = pd.DataFrame({"fit": "a", "parameter": [*"xyz"], "bias": [1.2345, -0.004, 1234.5]})
    (table,) = with_errors(rows.assign(bias_se=[0.0123, 0.5, 67]), ["fit"], "bias")
    assert table.loc["a"].tolist() == ["1.234 ± 0.012", "0.0 ± 0.5", "1234 ± 67"]


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ("replicats: 3", "replicats is not a key; is it replicates?"),
        ("replicates: 100000000", "replicates: 1 cells"),
        ("observe: {helmsteter: {}}", "observe.helmsteter is not a key; is it helmstetter?"),
        ("vary: {observe.helmstetter.g: [1]}", "observe.helmstetter.g is not a key"),
        ("vary: {observe.noise: [0.1, -1]}", "(in the cell observe.noise = -1)"),
        ("vary: {simulate.truth.K: [-1]}", "simulate: K"),
        ("vary: {simulate.truth.k: [1]}", "simulate: "),
        ("vary: {simulat.b: [1]}", "vary: simulat.b must be a setting"),
        ("vary: {fits.other.ess: [1]}", "vary: fits.other.ess names no fit"),
        ("vary: {crop.start: [1, 1]}", "vary: crop.start lists a level twice"),
        ("vary: {crop.start: 3}", "vary.crop.start"),
        ("crop: {start: 2000}", "crop: start and end must lie"),
        ("crop: {m0: 2}", "crop: m0 must be from"),
        ("simulate: {truth: {mu: 1000000}}", "simulate: the background alone has"),
        ("simulate: {mainshocks: [{time: 5000, magnitude: 6}]}", "simulate: mainshocks must come"),
        ("simulate: {priors: paper, truth: {p: 1.2}}", "p is under both truth and priors"),
        ("fits: {a: {method: mle, priors: paper}}", "fits.a: mle uses no priors"),
        ("vary: {simulate.mainshocks.0.time: [1]}", "the design lists no mainshocks"),
        ("simulate: {from_fit: nowhere.nc}", "nowhere.nc"),
        ("fits: {a: {metod: mle}}", "is it method?"),
        ("fits: {a: {fixed: {q: 1}}}", "fits.a: "),
        (
            "fits: {a: {model: spacetime}}",
            "fits.a: the spacetime model needs a true model in space",
        ),
    ],
)
def test_a_fault_is_named_with_its_design(plan, design, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        plan(design)
    assert "experiments.mine." in str(raised.value)
