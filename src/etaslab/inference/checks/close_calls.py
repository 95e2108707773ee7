"""Says when the choice among candidate models was close, and the answer hangs on it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaslab.findings import Finding, warning
from etaslab.inference.selection import Candidate

Comparison = dict[str, dict[str, Any]]
"""Each candidate's log-likelihood, number of parameters and BIC, with the best candidate first.

One that fits about as well as the best also has `estimates`: for each quantity that the two share,
its own `estimate`, and the `q2.5` and `q97.5` of an interval that covers both models' intervals.
"""

CLOSE = 2.0  # standard deviations of the difference in log-likelihood


def compare(
    ranked: Mapping[str, Candidate],
    parameters: pd.DataFrame,
    derived: pd.DataFrame,
    rng: np.random.Generator,
) -> tuple[Comparison, list[Finding]]:
    """Return the comparison and its warnings. The tables are those of the best candidate's fit."""
    summary = pd.concat([parameters, derived])
    comparison: Comparison = {name: dict(each.scores) for name, each in ranked.items()}
    (chosen, best), *others = ranked.items()
    warnings = []
    for name, rival in others:
        if _differ_in_detection_alone(name, chosen) and _is_close(best, rival):
            both = _either(summary, rival.summary(rng))
            comparison[name]["estimates"] = both.to_dict("index")
            warnings += _disagreement(name, summary, both)
    return comparison, warnings


def _differ_in_detection_alone(name: str, other: str) -> bool:
    return name.endswith("smooth") == other.endswith("smooth")


def _is_close(best: Candidate, rival: Candidate) -> bool:
    """Apply Vuong's (1989) test, which holds even if both models are wrong.

    Two wrong models each explain some events better, so chance alone may put one far ahead.
    """
    sd = np.linalg.norm(best.log_densities - rival.log_densities)
    return bool((rival.bic - best.bic) / 2 < CLOSE * sd)


def _either(summary: pd.DataFrame, rival: pd.DataFrame) -> pd.DataFrame:
    rival = rival[rival.index.isin(summary.index)]
    own = summary.loc[rival.index]
    low, high = np.fmin(own["q2.5"], rival["q2.5"]), np.fmax(own["q97.5"], rival["q97.5"])
    return pd.DataFrame({"estimate": rival["estimate"], "q2.5": low, "q97.5": high})


def _disagreement(name: str, summary: pd.DataFrame, both: pd.DataFrame) -> list[Finding]:
    own = summary.loc[both.index]
    apart = both[(both["estimate"] < own["q2.5"]) | (both["estimate"] > own["q97.5"])]
    if apart.empty:
        return []
    ranges = ", ".join(
        f"{key} {row['q2.5']:.3g} to {row['q97.5']:.3g}" for key, row in apart.iterrows()
    )
    sentence = f"the catalog cannot tell this detection from `{name}`, which gives other estimates"
    return [warning("close-call", sentence, f"quote intervals that cover both: {ranges}")]
