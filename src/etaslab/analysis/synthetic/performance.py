"""Summaries over an experiment's replicates, each with its Monte Carlo standard error.

The formulas are those of Morris, White and Crowther (2019). `estimates` has a row for each cell,
fit, replicate and parameter, and for a fit that failed one row with its `error`.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

FIGURES = [
    *("bias", "bias_se", "rmse", "rmse_se", "coverage", "coverage_se", "width", "width_se"),
    *("mean", "mean_se", "median", "median_se"),
]


def summarise(estimates: pd.DataFrame, factors: Sequence[str]) -> pd.DataFrame:
    """Return a row for each cell, fit and parameter. Fits that did not converge are kept."""
    keys = [*factors, "fit"]
    rows = estimates[estimates["error"] == ""]
    error = rows["estimate"] - rows["truth"]
    width = (rows["q97.5"] - rows["q2.5"]).where(rows["covered"].notna() | error.isna())
    rows = rows.assign(bias=error, square=error**2, coverage=rows["covered"], width=width)
    groups = rows.assign(mean=rows["estimate"]).groupby([*keys, "parameter"], sort=False)
    table = groups.agg(truth=("truth", "mean"), first=("truth", "first"), n=("estimate", "count"))
    table["truth"] = table.pop("first").where(groups["truth"].nunique() == 1, table["truth"])
    for name in ("bias", "square", "width", "mean"):
        table[name], table[f"{name}_se"] = groups[name].mean(), groups[name].sem()
    table["rmse"] = np.sqrt(table["square"])
    table["rmse_se"] = table["square_se"] / (2 * table["rmse"])
    table["coverage"] = groups["coverage"].mean()
    table["coverage_se"] = groups["coverage"].std(ddof=0) / np.sqrt(groups["coverage"].count())
    table["median"], table["median_se"] = (
        groups["estimate"].median(),
        groups["estimate"].agg(_median_se),
    )
    table["no_interval"] = groups.size() - groups["q2.5"].count()
    whole = outcomes(estimates, keys).merge(table.reset_index(), "left", keys)
    counts = {name: whole[name].fillna(0).astype(int) for name in ("n", "no_interval")}
    trouble = ["not_converged", "no_interval", "redrawn"]
    return whole.assign(**counts)[[*keys, "parameter", "truth", "n", "failed", *FIGURES, *trouble]]


def outcomes(estimates: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Count the fits that failed or did not converge, and those whose catalog was drawn again."""
    fits = estimates.drop_duplicates([*keys, "replicate"])
    failed = fits["error"] != ""
    flags = {"failed": failed, "not_converged": ~(fits["converged"] | failed)}
    flags["redrawn"] = fits["redraws"] > 0
    return fits[list(keys)].assign(**flags).groupby(list(keys), sort=False).sum().reset_index()


def paired_differences(estimates: pd.DataFrame, factors: Sequence[str]) -> pd.DataFrame:
    """Compare each level of a `factor` with its first, and each fit with the first, all else equal.

    Replicates are paired. The `difference` is of the errors, or where neither has a truth of
    the estimates. Pairs in which either fit failed are left out, as `n` shows.
    """
    keys, tables = [*factors, "fit"], []
    rows = estimates[estimates["error"] == ""]
    rows = rows[[*keys, "parameter", "replicate", "estimate", "truth", "covered"]]
    for factor in keys:
        first = estimates[factor].iloc[0]
        same = [key for key in (*keys, "parameter", "replicate") if key != factor]
        is_first = rows[factor] == first
        pairs = rows[~is_first].merge(
            rows[is_first].drop(columns=factor), on=same, suffixes=("", "_0")
        )
        moved = pairs["estimate"] - pairs["estimate_0"]
        moved = moved.where(pairs["truth"].isna() == pairs["truth_0"].isna())
        pairs["difference"] = moved - (pairs["truth"] - pairs["truth_0"]).fillna(0)
        pairs["coverage_difference"] = pairs["covered"] - pairs["covered_0"]
        groups = pairs.groupby([*keys, "parameter"], sort=False)
        table = groups.agg(n=("difference", "count")).assign(factor=factor, against=first)
        for name in ("difference", "coverage_difference"):
            table[name], table[f"{name}_se"] = groups[name].mean(), groups[name].sem()
        tables.append(table.reset_index())
    return pd.concat(tables, ignore_index=True)


def _median_se(values: pd.Series) -> float:
    """Take the order statistics that bound the median 95% of the time, over 2 x 1.96."""
    ordered = np.sort(values.dropna().to_numpy())
    if len(ordered) < 2:
        return np.nan
    reach = min(0.98 / np.sqrt(len(ordered)), 0.5)
    low, high = np.quantile(ordered, [0.5 - reach, 0.5 + reach], method="inverted_cdf")
    return float((high - low) / 3.92)
