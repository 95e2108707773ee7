"""`forecast`: expected counts, intervals and chances, by span of time and magnitude."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.forecast.ensemble import (
    USUAL_CATALOGS,
    Ensemble,
    ensemble_of,
)
from etaslab.analysis.forecast.tally import Tally
from etaslab.analysis.forecast.updating import Update, update
from etaslab.arguments import as_number, as_numbers
from etaslab.arrays import BoolArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant, format_instant, name_period
from etaslab.display import Plotted
from etaslab.errors import InputError
from etaslab.findings import (
    Finding,
    Findings,
    doubts_in,
    findings_json,
    note,
    warning,
    warnings_in,
    worst_first,
)
from etaslab.inference.draws.plausible import implausible_draw_warnings
from etaslab.inference.result import Fit
from etaslab.progress import Progress
from etaslab.seeds import Randomness, generator

HORIZONS = {1.0: "a day", 7.0: "a week", 30.0: "a month", 365.0: "a year"}
MAGNITUDES = (3.0, 4.0, 5.0, 6.0, 7.0)
ENSEMBLE_SIZES = (USUAL_CATALOGS, 5000, 2000, 1000, 500, 200, 100)
KEPT_EVENTS = 500_000  # about 30 MB as CSV
COUNTED_EVENTS = 1_000_000  # a third of a second of simulation
SUPERCRITICAL_SHARE = 0.1  # of the draws; more are warned of
MAINSHOCK, RECENT_DAYS = 5.0, 30


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Plotted):
    """The simulated continuations of a fitted catalog, and the table that sums them up.

    Attributes:
        days: How long the catalogs in `events` run.
        table: By `days` and least `magnitude`: the count's `mean`, `q2.5`, `q50` and `q97.5`, the
            `probability` of at least one event, and how many of the `n_catalogs` were `capped`.
        events: `catalog_id`, `time`, `magnitude`, and the location if the model gives one.
        row_counts: For each row of the table, the count in each catalog.
        capped: For each of those catalogs, whether it was stopped at the event cap.
        findings: What may make the forecast wrong, with the fit's and any newer catalog's findings.
        warnings: Those but for the notes, as sentences.
    """

    ensemble: Ensemble
    days: float
    table: pd.DataFrame
    events: pd.DataFrame
    capped: BoolArray
    row_counts: list[IntArray]
    update: Update | None = None

    @property
    def fit(self) -> Fit:
        return self.ensemble.fit

    @property
    def counts(self) -> IntArray:
        """The number of events in each catalog."""
        return np.bincount(self.events["catalog_id"], minlength=len(self.capped))

    @property
    def findings(self) -> Findings:
        draws, inherited = self.ensemble.draws, doubts_in(self.fit.findings)
        if not np.ptp(draws.values["b_value"]):  # it was given, so the fit's is not used
            inherited = tuple(each for each in inherited if each.code != "low-b-value")
        own = implausible_draw_warnings(self.fit)
        if 1 - draws.dying_out > SUPERCRITICAL_SHARE:
            own.append(self._supercritical_warning())
        of_catalog = self.update.findings if self.update else ()
        return worst_first(inherited, of_catalog, own, self.cap_findings(), self._notes())

    @property
    def warnings(self) -> list[str]:
        return warnings_in(self.findings)

    def row(self, days: float, magnitude: float) -> pd.Series:
        """Return the table's row for the events from `magnitude` up within `days`."""
        table = self.table
        return table[(table["days"] == days) & (table["magnitude"] == magnitude)].iloc[0]

    def first_catalogs(self, n_events: int) -> "Forecast":
        """Return a copy that keeps only enough catalogs to hold about `n_events` events."""
        n = max(int(len(self.capped) * n_events / max(len(self.events), n_events)), 1)
        return replace(
            self, events=self.events[self.events["catalog_id"] < n], capped=self.capped[:n]
        )

    def cap_warnings(self, least_share: float = 0.0) -> list[str]:
        return warnings_in(self.cap_findings(least_share))

    def cap_findings(self, least_share: float = 0.0) -> list[Finding]:
        return [
            warning(
                "capped",
                f"{span.capped:,} of {span.n_catalogs:,} catalogs of {span_name(span.days)} "
                f"reached the cap of {self.ensemble.max_events:,} events. They count as they stood "
                "then, so that span's figures are lower bounds",
                "rely on the shorter spans, or lower --m-max",
            )
            for span in self.table.drop_duplicates("days").itertuples()
            if span.capped > least_share * span.n_catalogs
        ]

    @property
    def assumption(self) -> str:
        """A sentence on how a changing background is assumed to go on; otherwise empty."""
        now = self.fit.window.end
        return self.fit.model.forecast_assumption(now, now + self.table["days"].max())

    @property
    def advice(self) -> list[str]:
        return [str(each) for each in self._notes() if each.code == "recent-mainshock"]

    def _notes(self) -> list[Finding]:
        window = self.fit.within_region
        notes = [note("assumption", f"assumed: {self.assumption}")] if self.assumption else []
        large = window.events.magnitude >= max(MAINSHOCK, window.m0 + 1)
        recent = window.events.magnitude[large & (window.events.time > window.end - RECENT_DAYS)]
        if len(recent):
            sentence = f"an M{recent.max():.1f} came within the last {RECENT_DAYS} days"
            remedy = (
                "`etaslab aftershocks` forecasts such a sequence better, from what past ones did"
            )
            notes.append(note("recent-mainshock", sentence, remedy))
        return notes

    def _headline(self) -> str:
        window = self.fit.window
        period = name_period(window.end, window.end + self.days, window.events.dated)
        low, median, high = np.quantile(self.counts, [0.025, 0.5, 0.975])
        return f"{median:,.0f} events (95%: {low:,.0f} to {high:,.0f}), {period}"

    def _shown_table(self) -> pd.DataFrame:
        return self.table

    def _supercritical_warning(self) -> Finding:
        law, draws = self.ensemble.law, self.ensemble.draws
        limit = f"with magnitudes up to {law.m_max:g}, " if law else ""
        fact = f"{limit}the sequence dies out under only {draws.dying_out:.0%} of the fit's draws"
        effect = "The others inflate the means and the chances of large events"
        remedy = "without --all-draws they are left out"
        if draws.only_those:
            used = "new draws under which it does" if draws.drawn_again else "those alone"
            effect, remedy = f"The forecast uses {used}", "--all-draws uses all of the fit's"
        return warning("supercritical", f"{fact}. {effect}", remedy)

    def to_dict(self) -> dict[str, Any]:
        """Return everything but the events, as `etaslab forecast --json` prints it."""
        window, law = self.fit.window, self.ensemble.law
        catalog_end = self.update.catalog_end if self.update else window.end
        return {
            "model": self.fit.model.name,
            "start": format_instant(window.end, window.events.dated),
            "catalog_end": format_instant(catalog_end, window.events.dated),
            "days": self.days,
            "m0": law and law.m0,
            "m_max": law and law.m_max,
            "b_value": law and law.b,
            "share_dying_out": self.ensemble.draws.dying_out,
            "all_draws": not self.ensemble.draws.only_those,
            "n_catalogs": len(self.capped),
            "max_events": self.ensemble.max_events,
            "n_capped": int(self.capped.sum()),
            "capped_catalogs": np.flatnonzero(self.capped),
            "table": self.table.to_dict("records"),
            "assumption": self.assumption or None,
            **findings_json(self.findings),
            "advice": self.advice,
        }


def forecast(
    fit: Fit,
    days: float = 7.0,
    rng: Randomness = None,
    *,
    n_catalogs: int | None = None,
    horizons: Sequence[float] = tuple(HORIZONS),
    m_max: float | None = None,
    b: float | None = None,
    max_events: int | None = None,
    all_draws: bool = False,
    magnitudes: Sequence[float] | None = None,
    schedule: Any = None,
    catalog: Catalog | None = None,
    start: Instant | None = None,
    seed: int | None = None,
    progress: Progress = lambda message: None,
) -> Forecast:
    """Simulate the `days` after a fit's window, from its draws and given all its events.

    Args:
        fit: The fitted model, with the events that trigger the forecast's.
        days: The length, in days, of the catalogs that are kept.
        rng, seed: A numpy `Generator`, or its seed. The default is the seed 0.
        n_catalogs: The catalogs per span: by default 10,000, or as few as 100 if they are large.
        horizons: Further spans, in days, to count events in. Each is simulated apart, so that a
            late runaway does not cut short an earlier span.
        m_max: The maximum magnitude: 7.5, or half a unit above the largest event if that is more.
        b: A fixed b-value. By default it is drawn about the fit's, with a prior about 1.
        max_events: The cap on one catalog: 20,000, or five times the fit's events if that is more.
        all_draws: Also use the draws under which the sequence would grow without end.
        magnitudes: Count events from each of these up: by default m0, and M3 to M7 above it.
        schedule: For a forced background, planned rates, in any form that `forcing` takes. By
            default the fit's own series runs on.
        catalog: A newer catalog. Its events, selected as the fit's were, take the place of those
            from its first one on. The parameters stay as they were fitted.
        start: When the forecast starts, as a date or in days: by default at the last known event.
        progress: A function that is called with a message as each step starts.

    Returns:
        A `Forecast`, with the `table` of counts and chances and the simulated `events`.
    """
    fit, rng = Fit.of(fit).following(schedule), generator(rng, seed)
    known = None if catalog is None and start is None else update(fit, catalog, start)
    days, magnitudes = as_number(days, "days"), as_numbers(magnitudes, "magnitudes")
    spans = sorted({days, *as_numbers(horizons, "horizons")})
    ensemble = ensemble_of(
        fit, n_catalogs, rng, m_max, b, max_events, all_draws, days=spans[-1], progress=progress
    )
    check_spans(spans)
    if known:
        ensemble = ensemble.continuing(known.window)
    law = ensemble.law
    if law is None:
        magnitudes = [math.nan]
    elif not magnitudes:
        magnitudes = [law.m0, *(m for m in MAGNITUDES if law.m0 < m <= law.m_max)]
    rows, row_counts = [], []
    for span in spans:
        if n_catalogs is None:
            budget = KEPT_EVENTS if span == days else COUNTED_EVENTS
            ensemble = replace(ensemble, n_catalogs=_affordable(ensemble, span, budget, rng))
        progress(f"simulating {ensemble.n_catalogs:,} catalogs of {span_name(span)}")
        tally = Tally([span], magnitudes, ensemble.n_catalogs)
        if span == days:
            kept, events, capped = ensemble, tally.simulate(ensemble, rng, days), tally.capped
        else:
            tally.simulate(ensemble, rng)
        span_rows, span_counts = tally.rows()
        rows += span_rows
        row_counts += span_counts
    return Forecast(kept, days, pd.DataFrame(rows), events, capped, row_counts, known)


def _affordable(ensemble: Ensemble, days: float, budget: int, rng: np.random.Generator) -> int:
    """Return the most catalogs whose events should stay within `budget`.

    A pilot run decides, and is thrown away: stopping the real run on its counts would bias them.
    """
    fewest, n_events = ENSEMBLE_SIZES[-1], 0
    for batch in replace(ensemble, n_catalogs=fewest).batches(days, rng, needs_places=False):
        n_events += len(batch.events["time"])
        if n_events > budget / 2:  # already too many for the next size up
            break
    return next((size for size in ENSEMBLE_SIZES if size * n_events / fewest <= budget), fewest)


def check_spans(spans: Iterable[float]) -> None:
    if bad := [span for span in spans if not 0 < span < math.inf]:
        raise InputError(f"a forecast needs a positive number of days, not {bad[0]:g}")


def span_name(days: float) -> str:
    return HORIZONS.get(days, f"{days:g} days")


def level_name(magnitude: float) -> str:
    return "all" if math.isnan(magnitude) else f"M{magnitude:.3g}+"
