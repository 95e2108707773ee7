"""`productivity`: how many aftershocks each event has, with no formula assumed."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.productivity import super_thinning
from etaslab.analysis.productivity.bands import Band, simulate_band
from etaslab.analysis.productivity.baseline import Baseline, fit_baseline
from etaslab.analysis.productivity.counts import spread_counts, unresolved_delay
from etaslab.analysis.productivity.densities import Exponential, Omori
from etaslab.analysis.productivity.estimation import Estimate, Recipe, estimate_productivity
from etaslab.analysis.productivity.tables import curve_table, event_table
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant, format_instant
from etaslab.catalog.window import Window, checked_window, select_window
from etaslab.display import Plotted
from etaslab.errors import InputError
from etaslab.findings import Findings, worst_first
from etaslab.progress import Progress


@dataclass(frozen=True, eq=False, repr=False)
class ProductivityCurve(Plotted):
    """Productivity against a covariate, beside what a process without that dependence gives.

    Attributes:
        curve: The `productivity` on a grid, with the mean and the 95% band under the baseline.
        events: Each event's `raw` and smoothed `productivity`.
        findings: What may make the estimate wrong. They include the catalog's.
    """

    estimate: Estimate
    band: Band | None
    residuals: super_thinning.SuperThinned | None
    findings: Findings

    @property
    def curve(self) -> pd.DataFrame:
        return curve_table(self.estimate, self.band)

    @property
    def events(self) -> pd.DataFrame:
        return event_table(self.estimate)

    def to_dict(self) -> dict[str, Any]:
        """Return the settings, the baseline, and the p-values of the tests that were made."""
        return {
            "n_events": self.estimate.window.n_events,
            **asdict(self.estimate.recipe),
            **self.estimate.baseline.describe(),
            "mean_productivity": float(self.estimate.productivity.mean()),
            "baseline_p_value": self.band and self.band.p_value(self.estimate.curve),
            "super_thinning_p_value": self.residuals and self.residuals.p_value,
        }

    def _headline(self) -> str:
        text = "{estimator} over {over}, with a mean of {mean_productivity:.3g}"
        if self.band:
            text += "; the baseline has a p-value of {baseline_p_value:.2g}"
        return text.format(**self.to_dict())

    def _shown_table(self) -> pd.DataFrame:
        return self.curve.iloc[::20]


def productivity(
    catalog: Catalog,
    *,
    m0: float | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    history: bool = True,
    counts: str | None = None,
    estimator: str = "empirical",
    over: str = "time",
    delta: float = 7.0,
    truncate: bool = True,
    bandwidth: float | None = None,
    rescale: str = "sum",
    model: str | None = None,
    fit_until: Instant | None = None,
    mu: float | None = None,
    beta: float | None = None,
    omori: tuple[float, float] | None = None,
    simulations: int = 100,
    super_thin: float | None = None,
    seed: int = 0,
    progress: Progress = lambda message: None,
) -> ProductivityCurve:
    """Estimate each event's number of aftershocks, and smooth it, as Schoenberg proposed.

    The arguments are the options of `etaslab productivity`, which docs/productivity.md explains.

    Args:
        catalog: The events, or anything that `Catalog.of` takes.
        m0, start, end, history: Which events to use, as in `select_window`. Where magnitudes
            matter, m0 is by default their completeness.
        counts: The column that holds each row's count of cases, if the rows are periods.
        estimator: `empirical`, or `analytic`.
        over: The covariate: `time`, `magnitude`, `gap`, `intensity`, or a column of the catalog.
        delta: The days after each event in which the empirical estimator counts.
        truncate: Whether to raise negative raw estimates to zero.
        bandwidth: That of the Gaussian kernel; by default Silverman's.
        rescale: `sum`, `density` or `none`.
        model, fit_until: The baseline's model, `exponential` by default or `etas`, and the end of
            the events that it is fitted to.
        mu, beta, omori: In place of a fit, the background rate per day, with the rate of an
            exponential decay or the c and p of an Omori law.
        simulations: How many catalogs of the baseline make the band. With 0 there is none.
        super_thin: The rate per day to which the events are thinned or added to, as a check.
        seed: The seed of the random numbers.
        progress: A function that is called with a message for each simulation.

    Returns:
        A `ProductivityCurve`, with the tables `curve` and `events`.
    """
    recipe = Recipe(estimator, over, delta, truncate, bandwidth, rescale)
    if isinstance(catalog, Window):
        raise InputError("productivity takes a catalog, with m0, start and end as arguments")
    rows = events = Catalog.of(catalog)
    rng = np.random.default_rng(seed)
    if counts:
        spread = spread_counts(rows, counts, rng)
        events = spread.events
        start = format_instant(spread.start, rows.dated) if start is None else start
        end = format_instant(spread.end, rows.dated) if end is None else end
    if events.has_magnitudes and (model == "etas" or over == "magnitude"):
        window = checked_window(events, m0, start, end, history)
    else:
        window = select_window(events, m0, start, end, history=history)

    of_fit: Findings = ()
    if mu is None and beta is None and omori is None:
        baseline, fit = fit_baseline(window, model or "exponential", fit_until)
        of_fit = fit.findings
    elif model or fit_until is not None:
        raise InputError("with --mu nothing is fitted, so leave out --model and --fit-until")
    else:
        baseline = _given_baseline(window, mu, beta, omori)

    estimate = estimate_productivity(window, baseline, recipe)
    band = simulate_band(estimate, simulations, rng, progress) if simulations else None
    residuals = None
    if super_thin is not None:
        residuals = super_thinning.super_thin(estimate.window, estimate.intensity, super_thin, rng)
    of_band = band.findings if band else []
    if band and counts:
        of_band += unresolved_delay(rows.time, baseline.density)
    findings = worst_first(window.events.findings, of_fit, estimate.findings, of_band)
    return ProductivityCurve(estimate, band, residuals, findings)


def _given_baseline(
    window: Window, mu: float | None, beta: float | None, omori: tuple[float, float] | None
) -> Baseline:
    if mu is not None and beta is not None and omori is None:
        return Baseline.given(mu, Exponential(beta), window)
    if mu is not None and omori is not None and beta is None:
        return Baseline.given(mu, Omori(*omori, window.duration), window)
    raise InputError("give --mu with either --beta or --omori, or none to have them fitted")
