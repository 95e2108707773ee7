"""The checks that every fit gets."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from etaslab.catalog.cautions import catalog_cautions
from etaslab.catalog.magnitudes import low_b_warnings
from etaslab.findings import Findings, doubts_in, serious, warning, worst_first
from etaslab.inference.checks.confounding import confounding_warnings
from etaslab.inference.checks.lost_events import lost_event_warnings
from etaslab.inference.checks.priors import prior_warnings
from etaslab.inference.checks.silences import silence_warnings
from etaslab.inference.checks.verdict import no_triggering, verdict
from etaslab.inference.result import Fit
from etaslab.inference.selection import Candidate
from etaslab.models.likelihood.complete import Likelihood


def check_fit(
    fit: Fit,
    likelihood: Likelihood,
    converged: Mapping[str, bool],
    ranked: Mapping[str, Candidate],
    rng: np.random.Generator,
) -> Findings:
    """Return a fit's own findings, with those of its catalog and of these checks.

    `converged` tells of the `method` and of the `background`. `ranked` are the candidate models.
    """
    model, window, data = fit.model, fit.window, likelihood.data
    found = list(fit.findings)
    if not converged["method"]:
        sentence = f"the {fit.method} fit has not converged, so its numbers may be far off"
        remedy = "try another --method, or hold a poorly known parameter with --fix"
        found.append(serious("not-converged", sentence, remedy))
    if not converged["background"]:
        sentence = "the background has not converged, so mu and its map or curve are rough"
        found.append(warning("rough-background", sentence, "try a simpler background"))
    found += confounding_warnings(model, fit.derived.at["branching_ratio", "estimate"], ranked, rng)
    if model.is_costly and fit.n_events:
        found += silence_warnings(likelihood, fit.estimate)
    if fit.priors:
        found += prior_warnings(fit.priors, model.parameters, fit.free_draws)
    found += lost_event_warnings(likelihood, fit.estimate)
    found += low_b_warnings(*(fit.derived.at["b_value", key] for key in ("estimate", "sd")))
    inside = (
        window if data.inside.all() else replace(window, events=window.events.subset(data.inside))
    )
    is_complete = ~(data.levels[data.inside] > window.m0)
    found += catalog_cautions(inside, is_complete, steady=not model.background_varies)
    found += model.fit_findings(fit.named_draws, window)
    found += doubts_in(window.events.findings)
    if idle := no_triggering(fit, likelihood):
        found = [each for each in found if each.code not in ("on-boundary", "undetermined")]
    return worst_first(idle, verdict(fit, likelihood, found), found)
