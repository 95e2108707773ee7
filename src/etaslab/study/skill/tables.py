"""The scores of the `skill` target, summed up with errors over mainshocks."""

import numpy as np
import pandas as pd

KEYS = ["region", "kind", "mainshock", "issued", "days"]
CHANCES = {"m5": "M5+", "m6": "M6+", "m7": "M7+", "larger": "As large as the mainshock"}
RELIABILITY_EDGES = [0, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1]


def summarise(scores: pd.DataFrame, by: list[str], reference: str = "baseline") -> pd.DataFrame:
    """Compare each method's scores with those of the `reference` method on the same forecasts.

    A mainshock's forecasts are correlated, so the standard errors are clustered by mainshock.
    """
    keys = [key for key in KEYS if key in scores]
    theirs = scores.loc[scores["method"] == reference, [*keys, "log_score", "crps"]]
    paired = scores.merge(theirs, on=keys, suffixes=("", "_reference"))
    return paired.groupby([*by, "method"]).apply(_against_reference).reset_index()


def _against_reference(rows: pd.DataFrame) -> pd.Series:
    mainshock = pd.factorize(rows["mainshock"])[0]

    def error(deviations: pd.Series) -> float:
        return float(np.linalg.norm(np.bincount(mainshock, deviations)) / len(rows))

    gain = rows["log_score"] - rows["log_score_reference"]
    unit = rows["crps_reference"].mean()
    ratio = rows["crps"].mean() / unit
    covered = rows["covered"].astype(float)
    return pd.Series(
        {
            "mainshocks": mainshock.max() + 1,
            "forecasts": len(rows),
            "log_score": rows["log_score"].mean(),
            "gain": gain.mean(),
            "gain_error": error(gain - gain.mean()),
            "crps": rows["crps"].mean(),
            "crps_ratio": ratio,
            "crps_ratio_error": error(rows["crps"] - ratio * rows["crps_reference"]) / unit,
            "coverage": covered.mean(),
            "coverage_error": error(covered - covered.mean()),
            "chance_larger": rows["chance_larger"].mean(),
            "came_larger": rows["came_larger"].mean(),
        }
    )


def reliability(scores: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Bin the forecasts by their chance of `m5` or `larger`, and count those that came true."""
    chance = scores[f"chance_{kind}"]
    bands = pd.cut(chance, RELIABILITY_EDGES, include_lowest=True).rename("band")
    groups = scores.groupby(["method", bands], observed=True)
    table = groups.agg(
        n=(chance.name, "size"), chance=(chance.name, "mean"), came=(f"came_{kind}", "sum")
    )
    return table.reset_index()


def chances(scores: pd.DataFrame, by: list[str], share: float = 1.0) -> pd.DataFrame:
    """Count the forecasts after which an event of each size was `expected`, and one `came`.

    `sd` is that of their difference if the chances are right and the forecasts independent.
    For each size, only the `share` of the forecasts with the highest chances is counted.
    """
    tables = []
    for name, label in CHANCES.items():
        top = scores.nlargest(round(share * len(scores)), f"chance_{name}")
        chance = top[f"chance_{name}"]
        terms = {"expected": chance, "came": top[f"came_{name}"], "sd": chance * (1 - chance)}
        groups = top[by].assign(size=label, **terms).groupby([*by, "size"])
        table = groups.sum().assign(highest_chance=groups["expected"].max())
        tables.append(table.assign(sd=np.sqrt(table["sd"])))
    return pd.concat(tables).reset_index()


def choices(replay: pd.DataFrame) -> pd.DataFrame:
    """Count each kind's alarms, and those outside the zone, called swarms, lagging or held."""
    ours = replay[replay["method"] == "aftershocks"]
    groups = ours.assign(outside=~ours["in_zone"].astype(bool)).groupby("kind")
    counts = groups[["outside", "called_swarm", "said_to_lag", "believed_lag", "held"]].sum()
    return counts.assign(alarms=groups.size()).reset_index()
