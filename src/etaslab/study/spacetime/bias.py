"""What ignoring a rupture's length, or lost events, does to a space-time fit."""

from typing import Any

import pandas as pd

from etaslab.analysis.calibration import holds_truth
from etaslab.analysis.synthetic.judgement import aftershocks_row
from etaslab.analysis.synthetic.truth import Simulated
from etaslab.inference.result import Fit
from etaslab.models.protocol import MAX_EVENTS
from etaslab.study.config import Config
from etaslab.study.experiments.cases import Plan, cases_of
from etaslab.study.replicates import fitted_rows

SPACE = {"model": "spacetime", "box": [-0.7, 0.7, -0.7, 0.7], "background": "uniform"}
ISOTROPIC = "Isotropic"
RUPTURE = "Rupture"
ISOTROPIC_ETASI = "Isotropic + ETASI"
RUPTURE_ETASI = "Rupture + ETASI"
TRUE_RUPTURE = "True rupture + ETASI"
RUPTURE_BLIND = "Rupture + blind-time"
ALL_MODELS = [ISOTROPIC, RUPTURE, ISOTROPIC_ETASI, RUPTURE_ETASI, TRUE_RUPTURE, RUPTURE_BLIND]
ELONGATED_INCOMPLETE = "Elongated, incomplete"
MODELS_BY_CATALOG = {
    "Round, complete": [ISOTROPIC],
    "Elongated, complete": [ISOTROPIC, RUPTURE],
    "Round, incomplete": [ISOTROPIC, ISOTROPIC_ETASI],
    ELONGATED_INCOMPLETE: ALL_MODELS,
}


def plan_study(config: Config) -> Plan:
    """Plan each kind of catalog's fits. The kinds share times and magnitudes, until lost."""
    sequence, cases = config.spacetime.sequence, []
    truth = sequence.truth.model_dump()
    blind_time = truth.pop("blind_time")
    rupture = {
        "ruptures": [{"time": sequence.mainshock_day, "strike": sequence.strike, "position": 0.3}]
    }
    estimated = {"anisotropic_above": sequence.mainshock_magnitude}
    etasi = {"model": "spacetime-etasi"}
    models: dict[str, dict[str, Any]] = {
        ISOTROPIC: {},
        RUPTURE: estimated,
        ISOTROPIC_ETASI: etasi,
        RUPTURE_ETASI: etasi | estimated,
        TRUE_RUPTURE: etasi | rupture,
        RUPTURE_BLIND: {"detection": "blind-time", **estimated},
    }
    simulate = {**SPACE, **sequence.model_dump(include={"m0", "m_max"}), "truth": truth}
    simulate |= {"start": 0, "end": sequence.days, "max_events": MAX_EVENTS}
    simulate["mainshock"] = {
        "time": sequence.mainshock_day,
        "magnitude": sequence.mainshock_magnitude,
    }
    for kind, names in MODELS_BY_CATALOG.items():
        for name in names:
            cases += cases_of(
                config,
                "spacetime",
                {"catalog": kind, "model": name},
                simulate=simulate | (rupture if "Elongated" in kind else {}),
                observe={"blind_time": blind_time} if "incomplete" in kind else {},
                fits={"mle": {**SPACE, "method": "mle", **models[name]}},
                judge={"measures": [f"{__name__}:measure"]},
            )
    return Plan(cases, config.spacetime.replicates, config.spacetime.catalogs_per_job)


def measure(rows: pd.DataFrame, fit: Fit, simulated: Simulated) -> pd.DataFrame:
    """Add a small event's aftershocks, which compare fairly where A alone would depend on p."""
    small = aftershocks_row("small_offspring", fit, simulated.truth, fit.window.m0)
    return pd.concat([rows, pd.DataFrame([small])])


def as_quantities(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the fits that converged, under the names of this study's tables."""
    rows = fitted_rows(rows).query("converged and parameter not in ('b_value', 'branching_ratio')")
    names = rows["parameter"].replace("mainshock_aftershocks", "mainshock_offspring")
    return rows.assign(quantity=names, truth=rows["truth"].mask(names == "blind_spread", 0.0))


def summarise(estimates: pd.DataFrame) -> pd.DataFrame:
    """Tabulate medians over replicates, and the share of 95% intervals that hold the truth."""
    table = estimates.assign(covered=holds_truth(estimates))
    summary = table.groupby(["catalog", "model", "quantity"], sort=False).agg(
        fits=("estimate", "size"),
        events=("n_events", "median"),
        truth=("truth", "first"),
        median=("estimate", "median"),
        coverage=("covered", "mean"),
    )
    return summary.reset_index()
