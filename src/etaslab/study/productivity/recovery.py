"""What the estimators make of the main study's ETAS catalogs, complete and thinned."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.productivity.bands import simulate_band
from etaslab.analysis.productivity.baseline import Baseline, fit_baseline
from etaslab.analysis.productivity.densities import Omori
from etaslab.analysis.productivity.estimation import ESTIMATORS, Recipe, estimate_productivity
from etaslab.arrays import FloatArray
from etaslab.catalog.read import read_catalog
from etaslab.catalog.window import Window, select_window
from etaslab.errors import InputError
from etaslab.models.detection.thinning import thin
from etaslab.study.plumbing.seeds import generator_for

GRID_POINTS = 60


def recover_productivity(
    catalogs: str,
    process: Mapping[str, Any],
    helmstetter: Mapping[str, Any],
    band_simulations: int,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Estimate productivity against magnitude, and return a table of slopes and one of curves.

    The curves use the true background and decay, to give the estimators their best chance. The
    p-values are what a user could compute: against simulations of ETAS fitted to the same catalog.
    """
    m0, truth = process["m0"], process["truth"]
    density = Omori(truth["c"], truth["p"], process["end"] - process["start"])
    known = Baseline(truth["mu"], density, truth["K"] * density.mass, truth["alpha"], m0)
    grid = np.linspace(m0, process["mainshock"]["magnitude"], GRID_POINTS)
    rows, curves = [], []
    for name in pd.read_csv(Path(catalogs, "index.csv"))["catalog"]:
        complete = read_catalog(Path(catalogs, f"{name}.csv"))
        states = {"complete": complete, "thinned": thin(complete, helmstetter)}
        for state, catalog in states.items():
            window = select_window(catalog, m0, process["start"], process["end"])
            rng = generator_for(seed, f"productivity/recovery/{name}/{state}")
            labels = {"catalog": name, "state": state}
            alpha, p_value = _judge_fitted_etas(window, band_simulations, rng)
            rows.append(labels | {"estimator": "ETAS fit", "alpha": alpha, "p_value": p_value})
            for estimator in ESTIMATORS:
                curve = estimate_productivity(window, known, Recipe(estimator, "magnitude"), grid)
                own = labels | {"estimator": estimator}
                rows.append(own | {"alpha": _log_slope(grid, curve.curve)})
                values = {"magnitude": grid, "estimate": curve.curve}
                curves.append(pd.DataFrame(own | values | {"truth": known.productivity(grid)}))
    return pd.DataFrame(rows), pd.concat(curves)


def recovery_summary(rows: pd.DataFrame) -> pd.DataFrame:
    groups = rows.groupby(["estimator", "state"], sort=True)
    return groups.agg(
        catalogs=("alpha", "count"),
        median_alpha=("alpha", "median"),
        least_alpha=("alpha", "min"),
        greatest_alpha=("alpha", "max"),
        tested=("p_value", "count"),
        outside_band=("p_value", lambda p: (p < 0.05).sum()),
    ).reset_index()


def _judge_fitted_etas(window: Window, n: int, rng: np.random.Generator) -> tuple[float, float]:
    baseline, _ = fit_baseline(window, "etas")
    estimate = estimate_productivity(window, baseline, Recipe("empirical", "magnitude"))
    try:
        return baseline.alpha, simulate_band(estimate, n, rng).p_value(estimate.curve)
    except InputError:  # the fitted model runs away; the summary counts the catalogs tested
        return baseline.alpha, np.nan


def _log_slope(grid: FloatArray, curve: FloatArray) -> float:
    """Return the alpha of the exponential that best matches the curve where it is above zero."""
    positive = curve > 1e-6 * curve.max()
    if positive.sum() < 2:
        return np.nan
    return float(np.polyfit(grid[positive], np.log(curve[positive]), 1)[0])
