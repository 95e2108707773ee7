"""From raw productivities to a stable curve: truncate, smooth over a covariate, rescale."""

from dataclasses import dataclass, replace

import numpy as np

from etaslab.analysis.productivity.analytic import analytic_productivities
from etaslab.analysis.productivity.baseline import Baseline, triggered_events
from etaslab.analysis.productivity.covariates import covariate, grid_shares
from etaslab.analysis.productivity.empirical import empirical_productivities
from etaslab.analysis.productivity.smoothing import silverman_bandwidth, smooth
from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.findings import Finding, serious, warning

ESTIMATORS = ("empirical", "analytic")
RESCALINGS = ("sum", "density", "none")
GRID_POINTS = 200


@dataclass(frozen=True)
class Recipe:
    """How to estimate a productivity.

    Attributes:
        over: `time`, `magnitude`, `gap`, `intensity` (the baseline's), or a column of the catalog.
        delta: The days in which the empirical estimator counts.
        bandwidth: The Gaussian kernel's, in the covariate's unit; Silverman's by default.
        rescale: `sum` makes the events' productivities add up to n - mu T (equation 10). `density`
            makes the curve's mean under the covariate's density 1 - mu T / n.
    """

    estimator: str = "empirical"
    over: str = "time"
    delta: float = 7.0
    truncate: bool = True
    bandwidth: float | None = None
    rescale: str = "sum"

    def __post_init__(self) -> None:
        for name, choices in {"estimator": ESTIMATORS, "rescale": RESCALINGS}.items():
            if (choice := getattr(self, name)) not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {choice}")
        for name in ("delta", "bandwidth"):
            if (value := getattr(self, name)) is not None and not 0 < value < np.inf:
                raise InputError(f"{name} must be positive and finite, not {value:g}")


@dataclass(frozen=True, eq=False)
class Estimate:
    """A productivity `curve` on a `grid`, with each event's `raw` and final estimate.

    `recipe` holds the bandwidth that was used, and `scale` is the rescaling's factor.
    """

    window: Window
    baseline: Baseline
    recipe: Recipe
    covariate: FloatArray
    raw: FloatArray
    productivity: FloatArray
    grid: FloatArray
    curve: FloatArray
    scale: float

    @property
    def findings(self) -> list[Finding]:
        found = []
        if n_ties := int((np.diff(self.window.events.time) == 0).sum()):
            sentence = (
                f"{n_ties:,} events are at the instant of the one before; simultaneous events do "
                "not trigger one another, and share one raw estimate"
            )
            found.append(warning("rounded-times", sentence, "use finer times if there are any"))
        if triggered_events(self.window, self.baseline.mu) <= 0:
            sentence = (
                "mu explains all the events, so a rescaled productivity is zero or less, and its "
                "curve is upside down"
            )
            remedy = "lower mu, or read the shape with --rescale none"
            found.append(serious("nothing-triggered", sentence, remedy))
        return found

    def intensity(self, times: FloatArray) -> FloatArray:
        """Return the rate, per day, of the Hawkes process with these productivities."""
        sums = self.baseline.density.sums(self.window.events.time, self.productivity, times)
        return self.baseline.mu + sums


def estimate_productivity(
    window: Window, baseline: Baseline, recipe: Recipe, grid: FloatArray | None = None
) -> Estimate:
    """Estimate productivity against a covariate, whose range `grid` spans by default."""
    if window.n_events < 2:
        raise InputError(f"a productivity needs two events, and the window has {window.n_events}")
    if window.n_history:
        window = replace(window, events=window.events.subset(window.events.time >= window.start))
    times = window.events.time
    x = covariate(recipe.over, window, baseline)
    if recipe.estimator == "analytic":
        raw = analytic_productivities(times, baseline.mu, baseline.density)
    else:
        raw = empirical_productivities(times, baseline.mu, recipe.delta, window.end)
    values = np.maximum(raw, 0.0) if recipe.truncate else raw
    if not np.abs(values).max() < 1e250:
        raise InputError(
            "the raw estimates overflow after a long gap between events; truncate them"
        )

    grid = np.unique(np.linspace(x.min(), x.max(), GRID_POINTS)) if grid is None else grid
    bandwidth = recipe.bandwidth or silverman_bandwidth(x)
    at_events, curve = smooth(x, values, bandwidth, grid)
    scale = 1.0
    if recipe.rescale != "none":
        by_density = recipe.rescale == "density"
        mean = grid_shares(recipe.over, x, grid, window) @ curve if by_density else at_events.mean()
        scale = triggered_events(window, baseline.mu) / len(times) / float(mean) if mean else 0.0
    recipe = replace(recipe, bandwidth=bandwidth)
    return Estimate(window, baseline, recipe, x, raw, scale * at_events, grid, scale * curve, scale)
