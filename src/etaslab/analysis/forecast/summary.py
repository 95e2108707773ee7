"""`forecast`: expected counts, intervals and chances, by span of time and magnitude."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.forecast.ensemble import Columns, Ensemble, ensemble_of, join_columns
from etaslab.analysis.forecast.sizing import COUNTED_EVENTS, KEPT_EVENTS, SIZES, affordable
from etaslab.analysis.forecast.tally import Tally
from etaslab.arrays import BoolArray, IntArray
from etaslab.catalog.dates import format_instant
from etaslab.catalog.magnitudes import low_b_warnings
from etaslab.errors import InputError
from etaslab.inference.problem import Progress
from etaslab.inference.result import Fit

HORIZONS = {1.0: "a day", 7.0: "a week", 30.0: "a month", 365.0: "a year"}
MAGNITUDES = (3.0, 4.0, 5.0, 6.0, 7.0)
MAX_KEPT_EVENTS = 100_000_000
SUPERCRITICAL_SHARE = 0.1  # of the draws; more are warned of


@dataclass(frozen=True, eq=False)
class Forecast:
    """What may follow the end of a fit's window.

    Attributes:
        days: How long the catalogs in `events` run.
        table: By `days` and least `magnitude`: the count's `mean`, `q2.5`, `q50` and `q97.5`, the
            `probability` of at least one event, and how many of the `n_catalogs` were `capped`.
        events: `catalog_id`, `time`, `magnitude`, and the location if the model gives one.
        capped: For each of those catalogs, whether it was stopped at the event cap.
    """

    ensemble: Ensemble = field(repr=False)
    days: float
    table: pd.DataFrame
    events: pd.DataFrame = field(repr=False)
    capped: BoolArray = field(repr=False)

    @property
    def fit(self) -> Fit:
        return self.ensemble.fit

    @property
    def counts(self) -> IntArray:
        """The number of events in each catalog."""
        return np.bincount(self.events["catalog_id"], minlength=len(self.capped))

    @property
    def warnings(self) -> list[str]:
        messages = [] if self.fit.converged else ["the fit has not converged"]
        law = self.ensemble.law
        if law and np.ptp(
            b := self.ensemble.draws["b_value"]
        ):  # a b-value that was given has no error
            messages += low_b_warnings(law.b, b.std())
        if law and (share := self.ensemble.supercritical_share(self.days)) > SUPERCRITICAL_SHARE:
            messages.append(
                f"with magnitudes up to {law.m_max:g}, the branching ratio within "
                f"{span_name(self.days)} is above 1 in {share:.0%} of the draws. Such sequences "
                "grow without end, which inflates the means and the chances of large events. Fit "
                "a longer window, or set the region's maximum magnitude"
            )
        return messages + [
            f"{span.capped:,} of {span.n_catalogs:,} catalogs of {span_name(span.days)} reached "
            f"the cap of {self.ensemble.max_events:,} events. They count as they stood then, so "
            "that span's figures are lower bounds"
            for span in self.table.drop_duplicates("days").itertuples()
            if span.capped
        ]

    def to_dict(self) -> dict[str, Any]:
        """Everything but the events."""
        window, law = self.fit.window, self.ensemble.law
        return {
            "model": self.fit.model.name,
            "start": format_instant(window.end, window.events.dated),
            "days": self.days,
            "m0": law and law.m0,
            "m_max": law and law.m_max,
            "b_value": law and law.b,
            "n_catalogs": len(self.capped),
            "max_events": self.ensemble.max_events,
            "n_capped": int(self.capped.sum()),
            "capped_catalogs": np.flatnonzero(self.capped),
            "table": self.table.to_dict("records"),
            "warnings": self.warnings,
        }


def forecast(
    fit: Fit,
    days: float,
    rng: np.random.Generator,
    *,
    n_catalogs: int | None = None,
    horizons: Sequence[float] = tuple(HORIZONS),
    m_max: float | None = None,
    b: float | None = None,
    max_events: int | None = None,
    progress: Progress = lambda message: None,
) -> Forecast:
    """Simulate the `days` after a fit's window, from its draws and given all its events.

    Args:
        n_catalogs: For each span. By default 10,000, or as few as 100 where catalogs are large.
        horizons: Further spans, in days, to count events in. Each is simulated apart, so that a
            late runaway does not cut short an earlier span.
        m_max: The maximum magnitude: 7.5, or half a unit above the largest event if that is more.
        b: A fixed b-value. By default it is drawn about the fit's.
        max_events: The cap on one catalog: 20,000, or five times the fit's events if that is more.
    """
    ensemble = ensemble_of(
        fit, SIZES[0] if n_catalogs is None else n_catalogs, rng, m_max, b, max_events
    )
    law = ensemble.law
    levels = [law.m0, *(m for m in MAGNITUDES if law.m0 < m <= law.m_max)] if law else [math.nan]
    rows = []
    for span in dict.fromkeys([days, *horizons]):
        if n_catalogs is None:
            budget = KEPT_EVENTS if span == days else COUNTED_EVENTS
            ensemble = affordable(ensemble, span, budget, rng)
        progress(f"simulating {ensemble.n_catalogs:,} catalogs of {span_name(span)}")
        tallies = [Tally(None), *map(Tally, levels[1:])]
        capped, parts = _simulate(ensemble, span, tallies, rng, keep=span == days)
        sizes = {"capped": capped.sum(), "n_catalogs": len(capped)}
        rows += [
            {"days": float(span), "magnitude": level, **tally.summary(), **sizes}
            for level, tally in zip(levels, tallies, strict=True)
        ]
        if span == days:
            kept, events, events_capped = ensemble, join_columns(parts), capped
    table = pd.DataFrame(rows).sort_values("days", kind="stable", ignore_index=True)
    return Forecast(kept, days, table, pd.DataFrame(events, copy=False), events_capped)


def _simulate(
    ensemble: Ensemble, days: float, tallies: list[Tally], rng: np.random.Generator, keep: bool
) -> tuple[BoolArray, list[Columns]]:
    """Fill the tallies. Returns which catalogs were capped and, if kept, their events in order."""
    capped, parts, first_id, n_kept = [], [], 0, 0
    for batch in ensemble.batches(days, rng):
        for tally in tallies:
            tally.add(batch)
        capped.append(batch.capped)
        if keep:
            ids = batch.events["catalog_id"] + first_id
            order, numbered = np.lexsort((batch.events["time"], ids)), {"catalog_id": ids}
            parts.append({name: each[order] for name, each in (batch.events | numbered).items()})
            first_id, n_kept = first_id + len(batch.capped), n_kept + len(ids)
            _check_room(n_kept, first_id, ensemble.n_catalogs)
    return np.concatenate(capped), parts


def _check_room(n_events: int, n_done: int, n_catalogs: int) -> None:
    """Refuse as soon as there are enough events to tell where the total is heading."""
    if n_events > MAX_KEPT_EVENTS / 20 and n_events / n_done * n_catalogs > MAX_KEPT_EVENTS:
        raise InputError(
            f"{n_catalogs:,} catalogs would hold over {MAX_KEPT_EVENTS:,} events, as the first "
            f"{n_done:,} hold {n_events:,}; lower --catalogs, --days, --m-max or --max-events"
        )


def span_name(days: float) -> str:
    return HORIZONS.get(days, f"{days:g} days")


def level_name(magnitude: float) -> str:
    return "all" if math.isnan(magnitude) else f"M{magnitude:.3g}+"
