"""How much the parameters appear to change, from window to window, where they do not."""

import numpy as np
import pandas as pd

from etaslab.analysis.synthetic.truth import Simulated
from etaslab.catalog.catalog import Catalog
from etaslab.inference.storage import load_fit
from etaslab.study.experiments.runner import Case
from etaslab.study.replicates import attempt, fitted_rows
from etaslab.study.robustness.accuracy import as_quantities


def observed_windows(cases: list[Case], fit_file: str | None) -> pd.DataFrame:
    """Fit the windows of the catalog in a stored fit, or else of one more simulated catalog."""
    observed = cases[0].simulated(0)
    if fit_file:
        window = load_fit(fit_file).window
        unmarked = {"imposed": np.zeros(len(window.events), dtype=bool)}
        events = Catalog(window.events.time - window.start, window.events.magnitude, unmarked)
        observed = Simulated(observed.truth, events)
    rows = []
    for case in cases:
        found, error = attempt(case.run, observed, 0)
        rows += [row | case.labels | {"error": error} for row in found or [{"parameter": None}]]
    return as_quantities(pd.DataFrame(rows), "b_value")


def band(simulated: pd.DataFrame) -> pd.DataFrame:
    """Find, by parameter and window, the range that holds a new catalog's median 19 times in 20.

    With fewer than 39 replicates it is their whole range, which holds it somewhat less often.
    """
    medians = fitted_rows(simulated).groupby(["quantity", "start", "end"], sort=False)["q50"]
    limits = medians.agg(
        low=lambda values: np.quantile(values, 0.025, method="weibull"),
        median="median",
        high=lambda values: np.quantile(values, 0.975, method="weibull"),
    )
    return limits.reset_index()


def apparent_changes(simulated: pd.DataFrame, observed: pd.DataFrame) -> pd.DataFrame:
    """Compare each parameter's largest median over its smallest, as observed and by chance.

    `disjoint` is the share of catalogs in which two windows' 95% intervals do not overlap, and
    `p_value` the chance of a change as large as the observed one, in any pair of windows.
    """
    seen = _changes(observed.assign(replicate=0))
    rows = []
    for name, own in _changes(simulated).groupby("quantity", sort=False):
        factors = own["factor"]
        factor = seen.loc[name, "factor"].item()
        row = {"parameter": name, "catalogs": len(own), "factor_q50": factors.median()}
        row |= {"factor_q95": factors.quantile(0.95), "disjoint": own["disjoint"].mean()}
        p_value = (1 + (factors >= factor).sum()) / (1 + len(own))
        rows.append(row | {"observed_factor": factor, "p_value": p_value})
    return pd.DataFrame(rows)


def _changes(rows: pd.DataFrame) -> pd.DataFrame:
    windows = fitted_rows(rows).groupby(["quantity", "replicate"], sort=False)
    factor = windows["q50"].max() / windows["q50"].min()
    disjoint = windows["q2.5"].max() > windows["q97.5"].min()
    return pd.DataFrame({"factor": factor, "disjoint": disjoint})
