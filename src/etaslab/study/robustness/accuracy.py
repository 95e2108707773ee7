"""What the robustness experiments share: estimates as multiples of the truth, and their summary."""

import numpy as np
import pandas as pd

from etaslab.study.replicates import fitted_rows


def as_quantities(rows: pd.DataFrame, *left_out: str) -> pd.DataFrame:
    """Add the median's `ratio` to the truth. A forecast's counts may be 0, so get one added."""
    rows = rows[~rows["parameter"].isin(["branching_ratio", "mainshock_aftershocks", *left_out])]
    one = rows["parameter"].astype(str).str.startswith("forecast")
    ratio = (rows["q50"] + one) / (rows["truth"] + one)
    return rows.rename(columns={"parameter": "quantity", "covered": "held"}).assign(ratio=ratio)


def errors_and_coverage(rows: pd.DataFrame) -> pd.DataFrame:
    """Summarise the estimates as multiples of the truth, and their 95% coverage, by scenario."""
    groups = fitted_rows(rows).groupby(["factor", "scenario", "quantity"], sort=False)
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
