"""How much the parameters appear to change, from window to window, where they do not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from etaslab.catalog.catalog import Catalog
from etaslab.inference.storage import load_fit
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.robustness.trials import Design, fit_rows, fitted_rows
from etaslab.study.synthetic.catalogs import draw_catalog


def trial(design: Design, seed: int) -> Iterator[pd.DataFrame]:
    catalog, _ = draw_catalog(design["process"], generator_for(seed, "moving_windows"))
    return fit_windows(catalog, design, seed)


def observed_windows(design: Design, fit_file: str | None, seed: int) -> pd.DataFrame:
    """The windows of the catalog in a stored fit, or else of one more simulated catalog."""
    seed = seed_for(seed, "robustness/observed")
    if fit_file is None:
        return pd.concat(trial(design, seed))
    window = load_fit(fit_file).window
    catalog = Catalog(window.events.time - window.start, window.events.magnitude)
    return pd.concat(fit_windows(catalog, design, seed))


def fit_windows(catalog: Catalog, design: Design, seed: int) -> Iterator[pd.DataFrame]:
    """Each window's posterior, with all earlier events as its history."""
    process, n, step = design["process"], design["n_windows"], 1 - design["overlap"]
    length = (process["end"] - process["start"]) / (1 + (n - 1) * step)
    for index in range(n):
        start = process["start"] + index * step * length
        limits, name = {"start": start, "end": start + length}, f"window {index + 1}"
        variant = design["variant"] | limits
        _, rows = fit_rows(catalog, variant, process["truth"], seed_for(seed, name))
        yield rows.assign(scenario=name, **limits)


def band(trials: pd.DataFrame) -> pd.DataFrame:
    """By parameter and window, the range that holds a new catalog's median 19 times in 20.

    With fewer than 39 replicates it is their whole range, which holds it somewhat less often.
    """
    medians = fitted_rows(trials).groupby(["quantity", "start", "end"], sort=False)["q50"]
    limits = medians.agg(
        low=lambda values: np.quantile(values, 0.025, method="weibull"),
        median="median",
        high=lambda values: np.quantile(values, 0.975, method="weibull"),
    )
    return limits.reset_index()


def apparent_changes(trials: pd.DataFrame, observed: pd.DataFrame) -> pd.DataFrame:
    """By parameter, the largest median over the smallest: by chance, and in the observed catalog.

    `disjoint` is the share of catalogs in which two windows' 95% intervals do not overlap, and
    `p_value` the chance of a change as large as the observed one, in any pair of windows.
    """
    chance, seen = _changes(trials), _changes(observed.assign(replicate=0))
    rows = []
    for name, own in chance.groupby("quantity", sort=False):
        factors, factor = own["factor"], seen.loc[name, "factor"].item()
        row = {"parameter": name, "catalogs": len(own), "factor_q50": factors.median()}
        row |= {"factor_q95": factors.quantile(0.95), "disjoint": own["disjoint"].mean()}
        p_value = (1 + (factors >= factor).sum()) / (1 + len(own))
        rows.append(row | {"observed_factor": factor, "p_value": p_value})
    return pd.DataFrame(rows)


def _changes(trials: pd.DataFrame) -> pd.DataFrame:
    windows = fitted_rows(trials).groupby(["quantity", "replicate"], sort=False)
    factor = windows["q50"].max() / windows["q50"].min()
    disjoint = windows["q2.5"].max() > windows["q97.5"].min()
    return pd.DataFrame({"factor": factor, "disjoint": disjoint})
