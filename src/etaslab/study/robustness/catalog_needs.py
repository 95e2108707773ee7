"""What catalog do I need? How well each fit tells K from alpha, and whether `check` warns of it."""

import numpy as np
import pandas as pd

from etaslab.study.replicates import fitted_rows

WARNS_OF = {"quiet_period": "mu", "large_sequence": "forecast_after_mainshock"}


def separation(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row per fit on how well it tells K from alpha, and its later forecast's error."""
    rows = fitted_rows(rows).set_index(["factor", "scenario", "replicate"])
    alpha = rows[rows["quantity"] == "alpha"]
    after = rows[rows["quantity"] == "forecast_after_mainshock"]
    table = alpha[["n_events", "largest_above_m0", "K_alpha_correlation", "warnings"]].assign(
        alpha_width=alpha["q97.5"] - alpha["q2.5"],
        forecast_factor=np.exp(np.abs(np.log(after["ratio"]))),
    )
    return table.fillna({"warnings": ""}).reset_index()


def by_warning(rows: pd.DataFrame) -> pd.DataFrame:
    """Compare the errors of the fits that `etaslab check` warned of with those that it passed.

    `factor` is that by which an estimate is too high or too low.
    """
    rows = fitted_rows(rows)
    tables = []
    for lesson, quantity in WARNS_OF.items():
        own = rows[rows["quantity"] == quantity]
        warned = own["warnings"].fillna("").str.contains(lesson).rename("warned")
        factors = np.maximum(own["ratio"], 1 / own["ratio"]).groupby(warned)
        table = pd.DataFrame({"lesson": lesson, "quantity": quantity, "fits": factors.size()})
        tables.append(table.assign(factor_q50=factors.median(), factor_q90=factors.quantile(0.9)))
    return pd.concat(tables).reset_index()
