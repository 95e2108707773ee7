"""A fit says when its detection or its background may be the wrong one, and is otherwise quiet."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
import yaml

import etaslab
from etaslab import Catalog, make_model, select_window
from etaslab.findings import has_code
from etaslab.inference.checks.lessons import changing_background, smallest_magnitude
from etaslab.models.detection.thinning import thin
from etaslab.study.config import load_config
from etaslab.study.forcing.cases import scenario_cases

TRUTH = {"mu": 1.0, "K": 1.5, "alpha": 2.0, "c": 0.01, "p": 1.2}
AUTO, SMOOTH = make_model("etas", detection="auto"), make_model("etas", smooth_background=True)
LOSSES = {
    "none": {},
    "blind time": {"blind_time": 0.003},
    "coda": {"coda": {"days": 0.001, "m0": 2.5}},
}


@cache
def complete(seed=0):
    rng, mainshock = np.random.default_rng(seed), Catalog([20.0], [7.0])
    return etaslab.simulate(TRUTH, 0, 60, rng, m0=2.5, m_max=5.5, imposed=mainshock)


@cache
def with_auto(loss):
    return etaslab.fit(select_window(thin(complete(), **LOSSES[loss]), 2.5, 0, 60), AUTO, "mle")


def shown_rivals(fit):
    return [name for name, row in fit.diagnostics["comparison"].items() if "estimates" in row]


@pytest.mark.parametrize("loss", LOSSES)
def test_only_a_loss_that_no_part_describes_is_warned_of(loss):
    assert has_code(with_auto(loss).findings, "long-silence") == (loss == "coda")


@pytest.mark.parametrize("loss", ["none", "blind time"])
def test_a_clear_winner_is_shown_alone(loss):
    assert not shown_rivals(with_auto(loss))


@pytest.mark.parametrize("model", [AUTO, SMOOTH])
def test_starting_values_are_refused_where_the_fit_chooses_its_model(model):
    with pytest.raises(etaslab.InputError, match="starting values are for one model"):
        etaslab.fit(select_window(complete(), 2.5, 0, 60), model, "mle", initial=TRUTH)


@pytest.mark.parametrize("detection", ["complete", "blind-time", "threshold"])
def test_the_densities_of_the_events_add_up_to_the_likelihood(detection):
    window = select_window(thin(complete(), blind_time=0.003), 2.5, 0, 60)
    model = make_model("etas", detection=detection)
    own = {"b": 1.1, "blind_time": 0.003, "blind_spread": 0.3, "G": 4.0, "H": 1.0, "sigma": 0.3}
    theta = model.vector({name: (TRUTH | own)[name] for name in model.names})
    likelihood = model.likelihood(window)
    expected = likelihood.compensator(theta, np.array([60.0]))[0]
    total = likelihood.log_densities(theta).sum() - expected
    assert total == pytest.approx(likelihood.value(theta), abs=0.003 * expected)


def test_amatrice_shows_both_detections_and_depends_on_m0(reference_dir, cli, tmp_path):
    path, stored = reference_dir / "catalogs/amatrice_m3.csv", tmp_path / "fit.nc"
    printed = cli("fit", path, "--m0", 3, "--detection", "auto", "--method", "mle", "-o", stored)
    fit = etaslab.load_fit(stored)
    assert shown_rivals(fit) == ["blind-time"] and "blind-time fits about as well" in printed.out
    alone = etaslab.fit(fit.window, make_model("etas", detection="blind-time"), ess=100)
    both = fit.diagnostics["comparison"]["blind-time"]["estimates"]["alpha"]
    assert both["q2.5"] < fit.values["alpha"] < alone.values["alpha"] < both["q97.5"]
    assert smallest_magnitude(fit).status == "warning"


def depends_on_m0(events):
    result = etaslab.fit(select_window(events, 2.5, 0, 60), "etas", "mle")
    return smallest_magnitude(result).status == "warning"


def test_small_events_of_another_kind_make_a_fit_depend_on_m0():
    bursts = {"mu": 3.0, "K": 20.0, "alpha": 0.0, "c": 0.01, "p": 1.2}
    small = etaslab.simulate(bursts, 0, 60, np.random.default_rng(1), m0=2.5, m_max=2.74)
    events = complete()
    mixed = Catalog(
        np.append(events.time, small.time), np.append(events.magnitude, small.magnitude)
    )
    assert depends_on_m0(mixed)


def test_sound_catalogs_seldom_depend_on_m0():
    assert sum(depends_on_m0(complete(seed)) for seed in range(20)) <= 3


@pytest.mark.parametrize("replicate", [1, 2])
@pytest.mark.parametrize(
    ("scenario", "warns"), [("ramp", True), ("cycles", True), ("swarm", False), ("constant", False)]
)
def test_a_background_that_triggering_can_mimic_is_warned_of(scenario, warns, replicate):
    config = yaml.safe_load((Path(__file__).parents[2] / "config/config.yaml").read_text())
    case = next(scenario_cases(load_config(config | {"seed": 0}), scenario))
    fit = etaslab.fit(case.cropped(case.simulated(replicate).events), SMOOTH, "mle")
    assert has_code(fit.findings, "confounded") == warns
    assert (changing_background(fit).status == "warning") == warns


def test_check_does_not_recommend_a_curve_that_takes_up_an_aftershock_sequence():
    """With the mainshock off file and no other triggering, a curve explains all the clustering."""
    rng = np.random.default_rng(0)
    times = 0.01 * np.expm1(rng.uniform(0, np.log(1000), 800))
    window = select_window(Catalog(times, 2.5 + rng.exponential(0.43, 800)), 2.5, 0, 10)
    assert has_code(etaslab.fit(window, SMOOTH, "mle").findings, "confounded")
    assert (
        "--smooth-background" not in changing_background(etaslab.fit(window, "etas", "mle")).advice
    )
