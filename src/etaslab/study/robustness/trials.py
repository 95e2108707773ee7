"""What the experiments share: the loop over replicates, a fit's rows, and their summary."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaslab.catalog.catalog import Catalog
from etaslab.errors import InputError
from etaslab.inference.result import Fit
from etaslab.study.plumbing.jobs import replicates_in
from etaslab.study.plumbing.seeds import seed_for
from etaslab.study.synthetic.variants import Variant, fit_variant

Design = Mapping[str, Any]
Trial = Callable[[Design, int], Iterable[pd.DataFrame]]

QUANTILES = ["q2.5", "q50", "q97.5"]


def run_trials(trial: Trial, design: Design, seed: int, chunk: str) -> pd.DataFrame:
    """The rows of `trial`, which is given the design and a seed, for each replicate of `chunk`."""
    tables = [
        rows.assign(replicate=replicate)
        for replicate in replicates_in(chunk)
        for rows in trial(design, seed_for(seed, f"robustness/{replicate}"))
    ]
    return pd.concat(tables)


def fit_rows(
    catalog: Catalog, variant: Variant, truth: Mapping[str, float], seed: int
) -> tuple[Fit | None, pd.DataFrame]:
    """A row per parameter in `truth`, which may name `b_value`; or one row with the `error`."""
    result, status = fit_variant(catalog, variant, seed)
    if result is None:
        return None, pd.DataFrame([status])
    rows = pd.concat([result.summary, result.derived]).loc[list(truth), QUANTILES]
    rows["truth"] = pd.Series(truth)
    rows["ratio"] = rows["q50"] / rows["truth"]
    rows["held"] = rows["truth"].between(rows["q2.5"], rows["q97.5"]).astype(float)
    return result, rows.rename_axis("quantity").reset_index().assign(**status)


def fitted_rows(trials: pd.DataFrame) -> pd.DataFrame:
    """Without the fits that failed. Those that have not converged stay, as a user's would."""
    if "quantity" not in trials:
        raise InputError(f"every fit failed; the first says: {trials['error'].iloc[0]}")
    return trials.dropna(subset=["quantity"])


def errors_and_coverage(trials: pd.DataFrame) -> pd.DataFrame:
    """By scenario and quantity: the estimate as a multiple of the truth, and the 95% coverage."""
    groups = fitted_rows(trials).groupby(["factor", "scenario", "quantity"], sort=False)
    summary = groups.agg(
        fits=("ratio", "size"),
        events=("n_events", "median"),
        ratio_q10=("ratio", lambda ratios: ratios.quantile(0.1)),
        ratio_q50=("ratio", "median"),
        ratio_q90=("ratio", lambda ratios: ratios.quantile(0.9)),
        typical_error=("ratio", lambda ratios: np.abs(ratios - 1).median()),
        coverage=("held", "mean"),
    )
    return summary.reset_index()


def troubles(trials: pd.DataFrame) -> str:
    """A sentence on the fits that failed or did not converge."""
    fits = trials.drop_duplicates(["replicate", "scenario"])
    errors = fits["error"].replace("", None).dropna()
    unsettled = int((~fits["converged"]).sum()) - len(errors)
    first = f" The first failure: {errors.iloc[0]}" if len(errors) else ""
    return f"Of {len(fits):,} fits, {len(errors)} failed and {unsettled} did not converge.{first}"
