"""AIC and BIC, for those fits whose likelihoods are of the same data."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from etaslab.findings import Finding, note, warning
from etaslab.inference.result import Fit
from etaslab.models.magnitudes import FittedMagnitudes


def criteria(fits: Mapping[str, Fit]) -> tuple[pd.DataFrame, list[Finding]]:
    """Score the largest group of fits of the same data, and say why each other fit is left out.

    If one of them scores the magnitudes, the others get the Gutenberg-Richter law's score too.
    """
    usable = [name for name, fit in fits.items() if not fit.model.has_latent_background]
    groups = [
        [name for name in usable if not difference(fits[name], fits[each])] for each in usable
    ]
    group = max(groups, key=len, default=[])
    found = []
    for name in (name for name in fits if name not in group):
        reason = "its smooth background has no number of parameters"
        if name in usable:
            reason = f"{difference(fits[name], fits[group[0]])} {group[0]}'s"
        found.append(note("not-comparable", f"{name} has no AIC or BIC, since {reason}"))
    group = group if len(group) > 1 else []
    with_magnitudes = any(fits[name].model.scores_magnitudes for name in group)
    rows = {name: _row(fits[name], with_magnitudes) for name in group}
    if with_magnitudes and not all(fits[name].model.scores_magnitudes for name in group):
        sentence = "some fits score the magnitudes, so the rest get the Gutenberg-Richter score too"
        found.append(note("magnitudes-added", sentence))
    if any(fits[name].model.has_estimated_map for name in group):
        sentence = (
            "AIC and BIC do not count the freedom of a map that was estimated from the events"
        )
        found.append(warning("uncounted-map", sentence, "compare on later events, with --catalog"))
    if any(fits[name].method != "mle" for name in group):
        sentence = (
            "a fit with priors is scored at its posterior's peak, a little under the likelihood's"
        )
        found.append(note("not-the-maximum", sentence, "--method mle gives the usual AIC"))
    columns = ["n_parameters", "log_likelihood", "aic", "bic"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns).reindex(list(fits)), found


def difference(fit: Fit, other: Fit) -> str:
    """Say how one fit's data are not another's, as the start of a phrase, or return nothing."""
    if abs(fit.window.start - other.window.start) + abs(fit.window.end - other.window.end) > 1e-6:
        return "its span of time is not"
    own, theirs = (each.window.events.subset(each.likelihood.counted) for each in (fit, other))
    if not np.array_equal([own.time, own.magnitude], [theirs.time, theirs.magnitude], True):
        return "its events are not"
    if fit.model.has_places != other.model.has_places:
        return f"it {'scores' if fit.model.has_places else 'does not score'} places, unlike"
    return "" if fit.model.target_region == other.model.target_region else "its region is not"


def _row(fit: Fit, with_magnitudes: bool) -> tuple[int, float, float, float]:
    model, log_likelihood = fit.model, fit.log_likelihood
    # A b-value that nothing else depends on belongs to the magnitudes' own term.
    n = len(set(model.free_names) - (set() if model.rate_depends_on_b else {"b"}))
    if model.scores_magnitudes:
        n = len(model.free_names)
    elif with_magnitudes:
        log_likelihood += FittedMagnitudes().highest_log_density(fit.likelihood.data.sample)
        n = len({*model.free_names, "b"})
    return (
        n,
        log_likelihood,
        2 * (n - log_likelihood),
        n * np.log(fit.n_events) - 2 * log_likelihood,
    )
