"""Each scenario's catalogs, fitted with a constant background and with those that may repair it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.background import background_band
from etaslab.analysis.calibration import holds_truth, performance
from etaslab.analysis.synthetic.truth import Simulated
from etaslab.catalog.series import RateSeries
from etaslab.findings import has_code
from etaslab.inference.result import Fit
from etaslab.models.protocol import MAX_EVENTS
from etaslab.study.config import Config
from etaslab.study.experiments.cases import Plan, cases_of
from etaslab.study.experiments.runner import Case
from etaslab.study.forcing.scenarios import SCENARIOS

M0, M_MAX = 0.0, 3.5
BAND_TIMES = 100


def plan_study(config: Config) -> Plan:
    cases = [case for name in config.forcing.scenarios for case in scenario_cases(config, name)]
    return Plan(cases, config.forcing.replicates, config.forcing.catalogs_per_job)


def scenario_cases(config: Config, name: str) -> Iterator[Case]:
    scenario = SCENARIOS[name]
    rows = [row for start, end, rate in scenario.pulses for row in ((start, rate), (end, 0.0))]
    driver = {"forcing": RateSeries.from_rows(*np.transpose(rows)).to_dict()} if rows else {}
    simulate = {"truth": scenario.truth, "b": scenario.b, "start": 0, "end": scenario.days}
    simulate |= {"m0": M0, "m_max": M_MAX, "mainshocks": [], "max_events": MAX_EVENTS, **driver}
    backgrounds: dict[str, Any] = {"constant": {}, "smooth": {"smooth_background": True}}
    if scenario.driver_is_known:
        backgrounds["forced"] = driver
    for background, settings in backgrounds.items():
        yield from cases_of(
            config,
            f"forcing/{name}",
            {"scenario": scenario.label, "background": background},
            simulate=simulate,
            fits={background: config.forcing.model_dump(include={"method", "ess"}) | settings},
            judge={"measures": [f"{__name__}:measure"]},
        )


def measure(rows: pd.DataFrame, fit: Fit, simulated: Simulated) -> pd.DataFrame:
    """Judge the background's band. An unforced fit's mu is set against the last true rate."""
    truth, times = simulated.truth, fit.likelihood.data.ticks(BAND_TIMES)
    true_rate = truth.model.background_rate(truth.values, times)
    band = background_band(fit, times, np.random.default_rng(fit.seed))
    rows = rows[~rows["parameter"].isin(["b_value", "mainshock_aftershocks"])]
    is_final_rate = (rows["parameter"] == "mu") & (fit.model.driver is None)
    return rows.assign(
        truth=rows["truth"].mask(is_final_rate, true_rate[-1]),
        varies=fit.model.background_varies,
        warns=has_code(fit.findings, "confounded"),
        band_holds=((band["q2.5"] <= true_rate) & (true_rate <= band["q97.5"])).mean(),
    ).drop(columns="covered")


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
