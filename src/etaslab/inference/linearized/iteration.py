"""The method of ETAS.inlabru (Naylor et al. 2023; Serafini 2022).

The logarithm of each bin's expected count, and of the intensity at each event, is linearized about
a trial point. That gives a concave log-posterior, whose mode and curvature make a Gaussian on the
internal scale. A line search moves the trial point towards that mode, until it stays put at the
mode of the true posterior. The events' term is linear and adds no curvature of its own, and the
Gaussian comes out too narrow.

A background that varies is cut into bins too. A smooth one has been integrated out and has no
bins, so the Gaussian then takes the posterior's true curvature.
"""

from dataclasses import asdict
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.inference.linearized.bins import Binning, Linearization
from etaslab.inference.priors.posterior import FARTHEST_SCORE, Posterior
from etaslab.inference.problem import APPROXIMATE_DRAWS, Z_95, Solution, summarise_draws
from etaslab.models.decay.omori_integrals import omori_integrals_and_gradients
from etaslab.models.protocol import Values
from etaslab.numerics.autodiff import differentiate
from etaslab.numerics.optimize import curvature_at, positive_inverse

BACKGROUND_BINS = 40
CREEPING = 1.0  # a Gaussian step under this many standard deviations may be stuck on a ridge
OVERSHOOTING = 0.05  # so may one of which the line search took less than this share of `max_step`
ZIGZAGGING = 10  # and so may the last of this many steps that each turned back on the one before


def fit_linearized(
    posterior: Posterior, settings: Linearization, rng: np.random.Generator
) -> Solution:
    """Iterate from the problem's first start, or from the highest peak if there may be several.

    The paper stops when a step is under the tolerance. Along the K-alpha ridge steps are that small
    long before the mode, so a small step is checked against, and replaced by, a Newton step on the
    true posterior. Both must be under the tolerance. The fixed point is the same.
    """
    priors, objective = posterior.priors, posterior.problem.objective
    gaussian_step = BinnedCounts(posterior, settings.bins).gaussian_step
    if objective.likelihood.model.has_latent_background:
        gaussian_step = partial(_newton_step, posterior)
    z = posterior.modes()[0].x if objective.multimodal else posterior.starts()[0]
    value, gradient = posterior.value_and_gradient(z)
    if not np.isfinite(value):
        raise InputError("the likelihood cannot be evaluated at the starting values")
    track, kinds = [z], []
    converged, factor = False, 1.0
    last_step, reversals = np.zeros_like(z), 0
    for iteration in range(1, settings.max_iterations + 1):
        posterior.problem.progress(f"iteration {iteration}: log-posterior {value:.3f}")
        step, covariance = gaussian_step(z, gradient)
        sd, kind = np.sqrt(np.diag(covariance)), "gaussian"
        reversals = reversals + 1 if step @ last_step < 0 else 0
        last_step = step
        is_short = (np.abs(step) < CREEPING * sd).all() or factor < OVERSHOOTING * settings.max_step
        if is_short or reversals >= ZIGZAGGING:
            along_ridge, _ = _newton_step(posterior, z, gradient)
            converged = bool((np.abs([step, along_ridge]) < settings.tolerance * sd).all())
            step, kind = along_ridge, "ridge"
        factor = _line_search(posterior, z, value, step, settings.max_step)
        z = z + factor * step
        value, gradient = posterior.value_and_gradient(z)
        track.append(z)
        kinds.append(kind)
        if converged:
            break

    draws = priors.to_natural(rng.multivariate_normal(z, covariance, APPROXIMATE_DRAWS))
    summary = summarise_draws(priors.to_natural(z), draws)
    summary[:, 2:] = priors.to_natural(z + np.outer([-Z_95, 0, Z_95], sd)).T
    diagnostics = {
        "iterations": len(kinds),
        "track": priors.to_natural(np.array(track)).tolist(),
        "steps": kinds,
        "internal_mean": z.tolist(),
        "internal_covariance": covariance.tolist(),
        "settings": asdict(settings),
    }
    return Solution(summary, draws[None], converged, diagnostics)


def _newton_step(
    posterior: Posterior, z: FloatArray, gradient: FloatArray
) -> tuple[FloatArray, FloatArray]:
    covariance = positive_inverse(curvature_at(posterior.value_and_gradient, z, gradient), 0.1)
    return covariance @ gradient, covariance


class BinnedCounts:
    """The expected number of background events, and of each event's aftershocks, in each bin."""

    def __init__(self, posterior: Posterior, bins: Binning) -> None:
        likelihood = posterior.problem.objective.likelihood
        window = likelihood.window
        self._priors, self._model = posterior.priors, likelihood.model
        edges = likelihood.data.ticks(BACKGROUND_BINS if self._model.background_varies else 1)
        self._spans = list(pairwise(edges))
        self._event, self._begin, self._end = bins.cut(window)
        self._event_excess = window.events.magnitude - window.m0
        self._excess = self._event_excess[self._event]

    def linearize(self, z: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the counts, and in columns the gradients of their logarithms by the scores z."""
        theta, model = self._priors.to_natural(z), self._model
        values = model.with_fixed(dict(zip(model.free_names, theta, strict=True)))
        K, alpha, c, p = (float(values[name]) for name in ("K", "alpha", "c", "p"))
        mass, by_c, by_p = omori_integrals_and_gradients(self._begin, self._end, c, p)
        mass = np.maximum(mass, 1e-300)
        of_bins: dict[str, Any] = {
            "K": 1 / (K or 1),
            "alpha": self._excess,
            "c": by_c / mass,
            "p": by_p / mass,
        }
        background, of_background = self._background(values)
        n = len(background)
        slopes = np.empty((len(theta), n + len(mass)))
        for row, name in zip(slopes, model.free_names, strict=True):
            row[:n], row[n:] = of_background.get(name, 0.0), of_bins.get(name, 0.0)
        productivities = K * np.exp(alpha * self._event_excess)
        counts = np.append(background, productivities[self._event] * mass)
        return counts, self._priors.jacobian(z, theta).T @ slopes

    def _background(self, values: Values) -> tuple[FloatArray, dict[str, FloatArray]]:
        """Return the background's counts, and the derivatives of their logarithms by parameter."""
        count = self._model.background_count
        found = [differentiate(partial(count, start=a, end=b), values) for a, b in self._spans]
        counts, gradients = (np.array(each) for each in zip(*found, strict=True))
        return counts, dict(zip(values, gradients.T / np.maximum(counts, 1e-300), strict=True))

    def gaussian_step(self, z: FloatArray, gradient: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the offset to the mode of the posterior linearized at `z`, and its covariance."""
        at_z, slopes = self.linearize(z)
        linear = gradient + slopes @ at_z  # the linearized and true gradients agree at z
        step, counts = np.zeros_like(z), at_z
        for _ in range(100):
            covariance = positive_inverse(np.eye(len(z)) + (slopes * counts) @ slopes.T, floor=1.0)
            ascent = linear - slopes @ counts - step
            newton = covariance @ ascent
            if newton @ ascent < 1e-3:
                return step + newton, covariance
            while True:  # halve until the concave objective rises
                with np.errstate(over="ignore", invalid="ignore"):
                    trial = at_z * np.exp((step + newton) @ slopes)
                    rise = (linear - step - newton / 2) @ newton - (trial - counts).sum()
                if rise >= 0 or np.abs(newton).max() < 1e-12:
                    break
                newton /= 2
            step, counts = step + newton, trial
        return step, covariance


def _line_search(
    posterior: Posterior,
    z: FloatArray,
    value: float,
    step: FloatArray,
    max_step: float,
) -> float:
    """Find the multiple of `step`, at most `max_step`, that most raises the true log-posterior."""
    longest = min(max_step, 2.0 / max(np.abs(step).max(), 1e-300))  # at most two prior sd at once
    for _ in range(6):
        factors = longest * np.array([1.0, 0.75, 0.5, 0.25, 0.125])
        trials = z + np.outer(factors, step)
        inside = (np.abs(trials) < FARTHEST_SCORE).all(axis=1)
        values = np.where(inside, posterior.log_density(trials), -np.inf)
        if values.max() > value:
            return float(factors[values.argmax()])
        longest /= 16
    return 0.0
