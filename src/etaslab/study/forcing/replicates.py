"""Each scenario's catalogs, fitted with a constant background and with those that may repair it."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from etaslab.analysis.background import background_band
from etaslab.analysis.calibration import holds_truth, performance
from etaslab.catalog.series import RateSeries
from etaslab.catalog.window import Window, select_window
from etaslab.findings import has_code
from etaslab.inference.fitting import fit
from etaslab.models.model import Model, make_model
from etaslab.models.simulation.simulate import simulate
from etaslab.study.forcing.scenarios import SCENARIOS, Scenario
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.replicates import Design, Trial
from etaslab.study.synthetic.variants import parameter_rows

M0, M_MAX = 0.0, 3.5
BAND_TIMES = 100


def true_model(scenario: Scenario) -> Model:
    rows = [row for start, end, rate in scenario.pulses for row in ((start, rate), (end, 0.0))]
    return make_model("etas", forcing=RateSeries.from_rows(*np.transpose(rows)) if rows else None)


def candidate_models(scenario: Scenario) -> dict[str, Model]:
    models = {"constant": make_model("etas"), "smooth": make_model("etas", smooth_background=True)}
    if scenario.driver_is_known:
        models["forced"] = true_model(scenario)
    return models


def draw_window(name: str, seed: int, replicate: int) -> Window:
    scenario = SCENARIOS[name]
    rng = generator_for(seed, f"forcing/{name}/{replicate}")
    model = true_model(scenario)
    events = simulate(
        scenario.truth, 0, scenario.days, rng, model, m0=M0, b=scenario.b, m_max=M_MAX
    )
    return select_window(events, M0, 0, scenario.days)


def trials(design: Design, seed: int, replicate: int) -> Iterator[Trial]:
    """Draw one catalog of the design's scenario, and fit it with each candidate background."""
    name = design["scenario"]
    fits = []
    for background, model in candidate_models(SCENARIOS[name]).items():
        labels = {"scenario": SCENARIOS[name].label, "background": background}
        own_seed = seed_for(seed, f"forcing/{name}/{replicate}/{background}")
        fits.append((labels, partial(_fit, design, model, own_seed)))
    yield Trial(partial(draw_window, name, seed, replicate), fits)


def _fit(design: Design, model: Model, seed: int, window: Window) -> pd.DataFrame:
    """Return a row per parameter. An unforced fit's mu is set against the final true background."""
    result = fit(window, model, design["method"], ess=design["ess"], seed=seed)
    scenario = SCENARIOS[design["scenario"]]
    true = true_model(scenario)
    times = result.likelihood.data.ticks(BAND_TIMES)
    true_rate = true.background_rate(scenario.truth, times)
    band = background_band(result, times, np.random.default_rng(seed))
    largest = window.events.magnitude.max() - window.m0
    ratio = true.branching_ratio_of(scenario.truth, scenario.b, largest, window.duration)
    truth = scenario.truth | {"branching_ratio": float(ratio)}
    if not result.model.driver:
        truth["mu"] = true_rate[-1]
    rows = parameter_rows(result, result.summary, result.derived)
    return rows.assign(
        truth=rows["parameter"].map(truth),
        varies=result.model.background_varies,
        warns=has_code(result.findings, "confounded"),
        band_holds=((band["q2.5"] <= true_rate) & (true_rate <= band["q97.5"])).mean(),
    )


def overview(rows: pd.DataFrame) -> pd.DataFrame:
    """Summarise the branching ratio and the worst coverage, by scenario and background.

    `varies` is the share of fits whose background is not flat, which is also how often
    `etaslab check` rejects a constant one. `warns` is the share that say that the background and
    triggering cannot be told apart, and `least_honest` counts those as holding the truth.
    """
    keys = ["scenario", "background"]
    scores = performance(rows, keys)
    fits = rows[rows["parameter"] == "branching_ratio"].groupby(keys, sort=False)
    table = fits.agg(
        fits=("converged", "size"),
        converged=("converged", "sum"),
        events=("n_events", "median"),
        varies=("varies", "mean"),
        warns=("warns", "mean"),
        true_ratio=("truth", "median"),
        fitted_ratio=("q50", "median"),
        band_holds=("band_holds", "mean"),
    )
    worst = scores.loc[scores.groupby(keys, sort=False)["coverage"].idxmin()].set_index(keys)
    known = rows.dropna(subset=["truth"])
    known = known.assign(honest=holds_truth(known) | known["warns"])
    least_honest = known.groupby([*keys, "parameter"])["honest"].mean().groupby(keys).min()
    return table.assign(
        least_coverage=worst["coverage"], of=worst["parameter"], least_honest=least_honest
    ).reset_index()
