"""Leaves out the draws of a normal approximation that the data rule out."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from etaslab.arrays import FloatArray
from etaslab.findings import Finding, warning
from etaslab.inference.priors.posterior import LARGE_CATALOG
from etaslab.inference.problem import APPROXIMATE_DRAWS, Problem
from etaslab.inference.result import Fit
from etaslab.models.likelihood.objective import Objective

PROBES = 40
NOTABLE_SHARE = 0.1


def with_plausible_draws(fit: Fit, most: int = 2000) -> Fit:
    """Keep the draws of `mle` or `linearized` that lie in the 99.9% likelihood-ratio region.

    A normal distribution runs off a bent ridge, to rates that are many times too high or too low.
    If any of the first draws does that, the fit keeps the plausible ones among its first `most`.
    Draws that a caller has put in the place of the fit's own, to try a scenario, all stay.
    """
    is_normal = fit.n_events > LARGE_CATALOG and not fit.model.has_latent_background
    if fit.method == "exact" or is_normal or len(fit.draws) != APPROXIMATE_DRAWS:
        return fit
    problem = Problem(Objective(fit.model.likelihood(fit.window)), [])
    peak = np.array([fit.values[name] for name in problem.names])
    problem.refine_near(peak, at_peak=True)

    def log_densities(thetas: FloatArray) -> FloatArray:
        prior = (fit.priors.to_internal(thetas) ** 2).sum(axis=1) / 2 if fit.priors else 0.0
        return np.array([problem.value(theta) for theta in thetas]) - prior

    lowest = log_densities(peak[None])[0] - chdtri(len(peak), 0.001) / 2
    if (log_densities(fit.free_draws[:PROBES]) >= lowest).all():
        return fit
    plausible = log_densities(fit.free_draws[:most]) >= lowest
    if not plausible.any():
        return fit
    kept = fit.draws[:most][plausible]
    share = {"implausible_draws": float(1 - plausible.mean())}
    return replace(fit, chains=kept[None], diagnostics=fit.diagnostics | share)


def implausible_draw_warnings(fit: Fit) -> list[Finding]:
    """Warn if `with_plausible_draws` left out many of the fit's draws."""
    if (share := fit.diagnostics.get("implausible_draws", 0.0)) < NOTABLE_SHARE:
        return []
    sentence = (
        f"{share:.0%} of the {fit.method} fit's draws are left out, because the data rule them "
        "out, so the intervals may be too narrow"
    )
    return [warning("implausible-draws", sentence, "fit with --method exact")]
