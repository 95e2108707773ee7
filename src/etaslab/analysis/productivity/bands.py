"""Error bands: the same estimate, made on catalogs simulated from the baseline."""

from dataclasses import dataclass, replace

import numpy as np

from etaslab.analysis.productivity.estimation import Estimate, estimate_productivity
from etaslab.analysis.productivity.simulation import CIRCUMSTANCES
from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import GutenbergRichter, estimate_b_value
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.findings import Finding, warning
from etaslab.models.protocol import RunawayError, Scenario
from etaslab.progress import Progress

CAP = 20  # a simulation may have this many times the catalog's events


@dataclass(frozen=True, eq=False)
class Band:
    """A curve for each simulation, and its number of events as a multiple of the catalog's.

    `n_skipped` more simulations passed the cap or had fewer than two events.
    """

    curves: FloatArray
    relative_counts: FloatArray
    n_skipped: int

    @property
    def mean(self) -> FloatArray:
        return self.curves.mean(axis=0)

    @property
    def sd(self) -> FloatArray:
        return self.curves.std(axis=0, ddof=1)

    @property
    def limits(self) -> FloatArray:
        """The lower and the upper limit that hold 95% of the curves at each point."""
        return np.quantile(self.curves, [0.025, 0.975], axis=0)

    @property
    def findings(self) -> list[Finding]:
        found, remedy = [], "give a baseline that suits the catalog, with --mu and --beta"
        typical = np.median(self.relative_counts)
        if self.n_skipped:
            sentence = (
                f"the band leaves out {self.n_skipped} simulations that had under two events or "
                f"over {CAP} times the catalog's"
            )
            found.append(warning("unsound-band", sentence, remedy))
        if not 0.5 < typical < 2:
            sentence = (
                f"a typical simulation of the baseline has {typical:.2g} times the catalog's "
                "events, so the band is not that of a catalog of this size"
            )
            found.append(warning("unsound-band", sentence, remedy))
        return found

    def p_value(self, curve: FloatArray) -> float:
        """Return the share of curves whose largest standardised deviation reaches this one's."""
        pooled = np.vstack([curve, self.curves])
        scores = np.abs(pooled - pooled.mean(axis=0)) / np.maximum(pooled.std(axis=0), 1e-300)
        return float(np.mean(scores.max(axis=1) >= scores[0].max()))


def simulate_band(
    estimate: Estimate, n: int, rng: np.random.Generator, progress: Progress = lambda message: None
) -> Band:
    """Repeat the estimate on `n` simulations of the baseline, to show its spread and bias."""
    window, baseline, over = estimate.window, estimate.baseline, estimate.recipe.over
    law = _magnitude_law(window) if baseline.alpha or over == "magnitude" else None
    scenario = Scenario(window.start, window.end, law, max_events=CAP * window.n_events + 1000)
    curves, relative_counts = [], []
    for i in range(n):
        progress(f"simulating for the band: {i} of {n}")
        try:
            events = baseline.simulate(scenario, rng)
        except RunawayError:
            continue
        if over not in CIRCUMSTANCES:  # under the baseline, a column has no bearing on anything
            column = rng.choice(estimate.covariate, len(events))
            events = Catalog(events.time, events.magnitude, {over: column})
        if len(events) > 1:
            simulated = replace(window, events=events)
            again = estimate_productivity(simulated, baseline, estimate.recipe, estimate.grid)
            curves.append(again.curve)
            relative_counts.append(len(events) / window.n_events)
    if len(curves) < 2:
        raise InputError(
            f"a band needs two simulations, and only {len(curves)} of {n} were neither empty nor "
            f"{CAP} times the catalog's size; ask for more, or for none"
        )
    return Band(np.array(curves), np.array(relative_counts), n - len(curves))


def _magnitude_law(window: Window) -> GutenbergRichter:
    """Fit a Gutenberg-Richter law that ends at the largest magnitude observed."""
    magnitudes = window.events.magnitude
    smallest = max(window.m0, magnitudes.min())
    if (b := estimate_b_value(magnitudes, smallest)) is None:
        raise InputError("simulating a band needs a b-value, and all magnitudes are equal")
    return GutenbergRichter(smallest, b.estimate, magnitudes.max())
