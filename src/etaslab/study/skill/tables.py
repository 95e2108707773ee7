"""The scores of the `skill` target, summed up with errors over mainshocks."""

import numpy as np
import pandas as pd

KEYS = ["region", "mainshock", "issued", "days"]
RELIABILITY_EDGES = [0, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1]


def summarise(scores: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Each method against the baseline on the same forecasts.

    A mainshock's forecasts hang together, so errors are over mainshocks.
    """
    baseline = scores.loc[scores["method"] == "baseline", [*KEYS, "log_score", "crps"]]
    paired = scores.merge(baseline, on=KEYS, suffixes=("", "_baseline"))
    return paired.groupby([*by, "method"]).apply(_against_baseline).reset_index()


def _against_baseline(rows: pd.DataFrame) -> pd.Series:
    mainshock = pd.factorize(rows["mainshock"])[0]

    def error(deviations: pd.Series) -> float:
        return float(np.linalg.norm(np.bincount(mainshock, deviations)) / len(rows))

    gain = rows["log_score"] - rows["log_score_baseline"]
    unit = rows["crps_baseline"].mean()
    ratio, covered = rows["crps"].mean() / unit, rows["covered"].astype(float)
    return pd.Series(
        {
            "mainshocks": mainshock.max() + 1,
            "forecasts": len(rows),
            "log_score": rows["log_score"].mean(),
            "gain": gain.mean(),
            "gain_error": error(gain - gain.mean()),
            "crps": rows["crps"].mean(),
            "crps_ratio": ratio,
            "crps_ratio_error": error(rows["crps"] - ratio * rows["crps_baseline"]) / unit,
            "coverage": covered.mean(),
            "coverage_error": error(covered - covered.mean()),
            "chance_larger": rows["chance_larger"].mean(),
            "came_larger": rows["came_larger"].mean(),
        }
    )


def reliability(scores: pd.DataFrame, kind: str) -> pd.DataFrame:
    """By method and band of the chance of `m5` or `larger`: the forecasts, and how many came."""
    chance = scores[f"chance_{kind}"]
    bands = pd.cut(chance, RELIABILITY_EDGES, include_lowest=True).rename("band")
    groups = scores.groupby(["method", bands], observed=True)
    table = groups.agg(
        n=(chance.name, "size"), chance=(chance.name, "mean"), came=(f"came_{kind}", "sum")
    )
    return table.reset_index()
