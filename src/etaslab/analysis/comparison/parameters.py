"""The parameters side by side, and their differences between regions or periods."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.inference.draws.plausible import with_plausible_draws
from etaslab.inference.result import Fit
from etaslab.models.correspondence import above_cutoff, true_values

DRAWS = 2000
LIMITS = ["estimate", "q2.5", "q97.5"]
DIFFERENCE_COLUMNS = ["fit", "parameter", "m0", "first", "own", *LIMITS]


def side_by_side(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Return a row for each fit and each of its parameters, at its own m0."""
    tables = {
        name: pd.concat([fit.summary, fit.derived]).drop(
            ["b", "branching_ratio_unbounded"], errors="ignore"
        )
        for name, fit in fits.items()
    }
    return pd.concat(tables, names=["fit", "parameter"])[LIMITS].reset_index()


def differences(fits: Mapping[str, Fit], rng: np.random.Generator) -> pd.DataFrame:
    """Subtract the first fit's parameters from those of each fit of other events.

    Fits that share events are not independent, so their differences have no interval.
    """
    (_, first), *others = fits.items()
    rows = []
    for name, fit in others:
        if _share_events(first, fit) or not all(
            np.isfinite(each.draws).all() for each in (first, fit)
        ):
            continue
        m0 = max(first.window.m0, fit.window.m0)
        reference, own = (_restated(each, first, m0, rng) for each in (first, fit))
        for parameter in reference.columns.intersection(own.columns):
            at_estimate, *drawn = own[parameter] - reference[parameter]
            if np.ptp(drawn) > 0:
                values = reference[parameter].iloc[0], own[parameter].iloc[0], at_estimate
                rows.append((name, parameter, m0, *values, *np.quantile(drawn, [0.025, 0.975])))
    return pd.DataFrame(rows, columns=DIFFERENCE_COLUMNS)


def _share_events(fit: Fit, other: Fit) -> bool:
    """Two regions' catalogs may have events at one time, but hardly of one magnitude too."""
    keys = []
    for each in (fit, other):
        events = each.window.events.subset(each.likelihood.counted)
        keys.append(events.time + 1j * np.nan_to_num(events.magnitude))
    return bool(np.isin(keys[0], keys[1]).sum() > 0.05 * min(map(len, keys)))


def _restated(fit: Fit, like: Fit, m0: float, rng: np.random.Generator) -> pd.DataFrame:
    """Return the estimate and then draws, for the events from `m0` up and under `like`'s names."""
    thetas = np.vstack([fit.estimate, with_plausible_draws(fit).sample(DRAWS, rng)])
    b, sd = fit.derived.loc["b_value", ["estimate", "sd"]]
    b_values = fit.model.named(thetas).get("b", np.append(b, rng.normal(b, sd, DRAWS)))
    rows = []
    for theta, own_b in zip(thetas, b_values, strict=True):
        values = fit.model.named(theta)
        if m0 > fit.window.m0:
            values = above_cutoff(fit.model, values, GutenbergRichter(fit.window.m0, own_b), m0)
        rows.append(true_values(like.model, fit.model, values, fit.window) | {"b_value": own_b})
    table = pd.DataFrame(rows).filter([*like.names, "b_value"])
    return table.drop(columns=["b", *like.model.detection_parameters], errors="ignore").dropna(
        axis=1
    )
