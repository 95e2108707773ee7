"""`Fit`: what every method returns."""

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

import etaslab
from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.catalog.magnitudes import lowest_bin
from etaslab.catalog.window import Window
from etaslab.display import Plotted
from etaslab.errors import InputError
from etaslab.findings import Findings, as_findings, findings_json, warnings_in, worst_first
from etaslab.inference.priors.distributions import normal_log_density
from etaslab.inference.priors.priors import Priors
from etaslab.models.likelihood.complete import Likelihood
from etaslab.models.model import Model


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Fit(Plotted):
    """A model fitted to a window of a catalog.

    Attributes:
        model: The model, with the settings that the fit estimated or chose.
        method: `exact`, `linearized` or `mle`.
        summary: A row per parameter, with `estimate`, `sd`, `q2.5`, `q50` and `q97.5`. The estimate
            is the maximum of the likelihood, or of the posterior on the internal scale.
        converged: Whether the method met its own tests.
        log_likelihood: The log-likelihood at the estimate, in nats.
        n_events: The number of events that were counted. `n_history` others only trigger.
        findings: What may make the result wrong, with the worst first. They include the catalog's,
            and pass to whatever is made from the fit.
        warnings: The findings as sentences.
        seed: The seed that the fit was given.
        seconds: How long the fit took.
        window: The events, their m0, and the start and end in days.
        priors: The priors of the free parameters, or None for `mle`.
        derived: Rows as in `summary`, for `b_value`, `branching_ratio` and its unbounded form.
        chains: Joint draws, whose axes are the chain, the draw and the parameter. For `mle` they
            are from the estimate's asymptotic normal distribution.
        diagnostics: The method's own figures, such as `ess` and `r_hat`, `aic`, or `track`.
        version: For a fit that was read from a file, the version of etaslab that made it.
    """

    model: Model
    method: str
    summary: pd.DataFrame
    converged: bool
    log_likelihood: float
    n_events: int
    findings: Findings = ()
    warnings: tuple[str, ...] = ()
    seed: int
    seconds: float
    window: Window
    priors: Priors | None
    derived: pd.DataFrame
    chains: FloatArray
    diagnostics: dict[str, Any]
    version: str = ""

    def __post_init__(self) -> None:
        known = warnings_in(self.findings)
        more = as_findings(text for text in self.warnings if text not in known)
        findings = worst_first(self.findings, more)
        vars(self).update(findings=findings, warnings=tuple(warnings_in(findings)))

    @classmethod
    def of(cls, given: Any) -> "Fit":
        if isinstance(given, str | os.PathLike):
            return etaslab.load_fit(given)
        if not isinstance(given, Fit):
            raise InputError(
                f"a fit is wanted, from etaslab.fit or load_fit, and not a {type(given).__name__}"
            )
        return given

    @property
    def names(self) -> list[str]:
        return list(self.model.names)

    @property
    def n_history(self) -> int:
        return len(self.window.events) - self.n_events

    @property
    def estimate(self) -> FloatArray:
        return self.summary["estimate"].to_numpy(dtype=float, copy=True)

    @property
    def draws(self) -> FloatArray:
        """All joint draws, one per row."""
        return self.chains.reshape(-1, len(self.names))

    @property
    def values(self) -> dict[str, float]:
        """The estimate by name."""
        return self.model.named(self.estimate)

    @property
    def named_draws(self) -> dict[str, FloatArray]:
        return self.model.named(self.draws)

    @property
    def free_draws(self) -> FloatArray:
        """The draws without the fixed parameters, in the order of `model.free_names`."""
        return self.draws[:, [self.names.index(name) for name in self.model.free_names]]

    @cached_property
    def likelihood(self) -> Likelihood:
        return self.model.likelihood(self.window)

    @cached_property
    def within_region(self) -> Window:
        # Events outside a space-time model's region only trigger.
        events = self.window.events
        return replace(self.window, events=events.subset(self.model.in_region(events)))

    @cached_property
    def triggers(self) -> Catalog:
        """The past that a forecast starts from, with events that trigger as the lost ones would."""
        events = self.window.events
        lost = self.likelihood.unrecorded(self.estimate) if self.model.misses_events else None
        return Catalog.joining([events, lost]) if lost else events

    def following(self, schedule: Any) -> "Fit":
        """Let a forced background follow these planned rates after the window, if any are given."""
        if schedule is None:
            return self
        return replace(self, model=self.model.with_schedule(schedule, self.window.end))

    def sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        """Return `n` of the joint draws, repeating some only if there are too few."""
        return self.draws[np.resize(rng.permutation(len(self.draws)), n)]

    def posterior_of(self, function: Callable[..., Any]) -> FloatArray:
        """Evaluate a function at each draw. It is given the parameters that it names."""
        if not callable(function):
            raise InputError("posterior_of takes a function, such as lambda K, c: K * c")
        named = inspect.signature(function).parameters
        takes_all = any(each.kind is each.VAR_KEYWORD for each in named.values())
        wanted = [(i, name) for i, name in enumerate(self.names) if takes_all or name in named]
        return np.array([function(**{name: row[i] for i, name in wanted}) for row in self.draws])

    def marginal_density(self, name: str, points: int = 300) -> tuple[FloatArray, FloatArray]:
        """Return so many values of a parameter, and its posterior density at them.

        For `linearized` the density is known. Otherwise it is a kernel estimate from the draws.
        """
        if name not in self.names:
            raise InputError(f"unknown parameter {name}; the fit has {', '.join(self.names)}")
        draws = self.named_draws[name]
        if self.priors is None or name not in self.priors.keys:
            minimum = self.model.parameters[self.names.index(name)].minimum
            return kernel_density(draws, points, (minimum, np.inf))
        i = self.priors.keys.index(name)
        prior = self.priors.distributions[i]
        if self.method != "linearized":
            return kernel_density(draws, points, prior.support)
        sd = np.sqrt(self.diagnostics["internal_covariance"][i][i])
        offsets = np.linspace(-4.5, 4.5, points)
        z = self.diagnostics["internal_mean"][i] + sd * offsets
        values = prior.from_normal(z)
        return values, np.exp(normal_log_density(offsets)) / sd / prior.slope(z, values)

    @property
    def lowest_magnitude(self) -> float:
        """The lowest magnitude fitted: m0, or the first step of rounded magnitudes above it."""
        width = self.diagnostics.get("magnitude_bin") or 0.0
        return float(lowest_bin(self.window.m0, width, self.window.events.magnitude))

    def parameters_for(self, program: str) -> pd.DataFrame:
        """Restate `summary` for `sapp`, `inlabru`, `jalilian`, `lmizrahi` or `usgs`."""
        return import_module("etaslab.inference.other_programs").parameters_for(self, program)

    def to_dict(self) -> dict[str, Any]:
        """Return everything but the events, the draws and the bulkier diagnostics."""
        window = self.window
        brief = {key: value for key, value in self.diagnostics.items() if np.ndim(value) == 0}
        return {
            "model": self.model.name,
            "detection": self.model.settings().get("detection"),
            "parts": self.model.own_parts,
            "method": self.method,
            "m0": window.m0,
            "start": format_instant(window.start, window.events.dated),
            "end": format_instant(window.end, window.events.dated),
            "n_events": self.n_events,
            "n_history": self.n_history,
            "log_likelihood": self.log_likelihood,
            "converged": self.converged,
            "seconds": self.seconds,
            "seed": self.seed,
            "ess": None,
            **brief,
            "parameters": self.summary.to_dict("index"),
            "fixed": list(self.model.fixed),
            **self.derived.to_dict("index"),
            "priors": self.priors.specs() if self.priors else None,
            "selection": window.events.selection.limits,
            **findings_json(self.findings),
        }

    def _headline(self) -> str:
        sizes = f" of M{self.window.m0:g} and above" if np.isfinite(self.window.m0) else ""
        values = ", ".join(f"{name}={value:.3g}" for name, value in self.values.items())
        events = f"{self.n_events:,} events{sizes}, {self.window.period}"
        return f"{self.model.name} by {self.method} on {events}; {values}"

    def _shown_table(self) -> pd.DataFrame:
        return pd.concat([self.summary, self.derived])


def kernel_density(
    draws: FloatArray, points: int, support: tuple[float, float] = (-np.inf, np.inf)
) -> tuple[FloatArray, FloatArray]:
    """Estimate a density by Gaussian kernels, reflected at the ends of the support."""
    low, lower_quartile, upper_quartile, high = np.quantile(draws, [0.001, 0.25, 0.75, 0.999])
    spread = (upper_quartile - lower_quartile) / 1.34 or 1e-6 * (abs(high) or 1.0)
    bandwidth = 1.2 * spread * len(np.unique(draws)) ** -0.2
    first, last = max(low - 3 * bandwidth, support[0]), min(high + 3 * bandwidth, support[1])
    grid = np.linspace(first, last, points)
    images = np.concatenate([draws, *(2 * edge - draws for edge in support if np.isfinite(edge))])
    kernels = np.exp(normal_log_density((grid[:, None] - images) / bandwidth))
    return grid, kernels.sum(axis=1) / (len(draws) * bandwidth)
