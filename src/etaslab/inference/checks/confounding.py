"""Says when a changing background and triggering cannot be told apart.

Both make events cluster. What sets triggering apart is that the rate jumps after an event, and
more after a large one. The limits below are from the scenarios of the `forcing` target.
"""

from collections.abc import Mapping

import numpy as np

from etaslab.findings import Finding, serious
from etaslab.inference.selection import Candidate
from etaslab.models.model import Model

VERDICT = "a changing background and triggering cannot be told apart here"
NEXT_TO_NONE, NEARLY_CRITICAL, MATERIAL_CHANGE = 0.1, 0.92, 0.1  # in the branching ratio
WEAK_GROWTH = 1.4  # of log(productivity) with magnitude
RULED_OUT, WORTH_NOTING, STRONG, OVERWHELMING = -2.0, 1.0, 6.0, 20.0  # gains in log-likelihood


def confounding_warnings(
    model: Model, ratio: float, ranked: Mapping[str, Candidate], rng: np.random.Generator
) -> list[Finding]:
    """`model` is the one fitted and `ratio` its branching ratio. `ranked` are its candidates."""
    if model.productivity_parameter not in model.free_names:
        return []
    reason = None
    if model.has_latent_background and ratio < NEXT_TO_NONE:
        reason = (
            "the curve takes up nearly all the clustering, as it would that of aftershocks which "
            "the model fits badly"
        )
    elif (chosen := next(iter(ranked), "")).endswith(("flat", "smooth")):
        detection = chosen.removesuffix("flat").removesuffix("smooth")
        reason = _reason(ranked[f"{detection}flat"], ranked[f"{detection}smooth"], rng)
    remedy = (
        "do not rely on the branching ratio or the other parameters' intervals, and if the driver "
        "is known, use --forcing"
    )
    return [serious("confounded", f"{VERDICT}: {reason}", remedy)] if reason else []


def _reason(flat: Candidate, smooth: Candidate, rng: np.random.Generator) -> str | None:
    changing = smooth.rough or smooth
    gain = changing.peak.value - flat.peak.value
    if gain > OVERWHELMING:
        return None
    if_flat, if_changing = (
        each.summary(rng).loc["branching_ratio", "estimate"] for each in (flat, changing)
    )
    ratios = f"{if_flat:.2f} with a constant background, and {if_changing:.2f} with a changing one"
    growth = flat.prepared.model.productivity_growth(flat.values)
    if if_flat > NEARLY_CRITICAL and growth < WEAK_GROWTH:
        return (
            "triggering this strong, which hardly grows with magnitude, can mimic any change in "
            f"the rate. The branching ratio is {ratios}"
        )
    differs = abs(if_flat - if_changing) > MATERIAL_CHANGE and RULED_OUT < gain < STRONG
    if differs or (gain > WORTH_NOTING and flat.bic < smooth.bic):
        return f"both fit about as well, and the branching ratio is {ratios}"
    return None
