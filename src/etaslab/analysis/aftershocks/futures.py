"""One set of simulated futures of a sequence, counted for every horizon and magnitude.

The top of a 95% range rests on rare large events, so it takes tens of thousands of futures to
steady it. The first are simulated whole. In the others, stand-ins trigger for the small events.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.aftershocks.magnitude_law import SequenceMagnitudes
from etaslab.analysis.forecast.ensemble import Batch, Ensemble, join_columns
from etaslab.analysis.forecast.summary import Forecast, check_room
from etaslab.analysis.forecast.tally import count_summary
from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.models.protocol import Columns, select
from etaslab.progress import Progress

USUAL_FUTURES = 40_000
TRIAL_FUTURES, FEWEST_WHOLE = 50, 100
WHOLE_EVENTS = 300_000  # in all the whole futures
DRAWN_EVENTS = 4  # in a typical one of the others
UNDER_LARGEST = 1.5  # magnitude units; events closer to the largest are always drawn
RARE = 0.1


def simulate_sequence(
    ensemble: Ensemble,
    n_catalogs: int | None,
    horizons: Sequence[float],
    kept_days: float,
    levels: Sequence[float],
    rng: np.random.Generator,
    progress: Progress,
) -> Forecast:
    """Count the events from each of the `levels` up within each of the `horizons`; both ascend.

    The result has the whole futures' events of the first `kept_days`. If `n_catalogs` is given,
    there are that many futures, and all are whole.
    """
    whole, others = _plan(ensemble, n_catalogs, horizons[-1], rng)
    progress(f"simulating {n_catalogs or USUAL_FUTURES:,} futures")
    start = ensemble.fit.window.end
    counter = _Counter(start + np.array(horizons), np.array(levels))
    kept: list[Columns] = []
    n_done = n_kept = 0
    for batch in whole.batches(horizons[-1], rng, shorter=horizons[:-1]):
        counter.add(batch, rng)
        events = select(batch.events, batch.events["time"] <= start + kept_days)
        events["catalog_id"] += n_done
        kept.append(select(events, np.lexsort((events["time"], events["catalog_id"]))))
        n_done, n_kept = n_done + len(batch.capped), n_kept + len(events["time"])
        check_room(n_kept, n_done, whole.n_catalogs)
    for batch in others.batches(horizons[-1], rng, shorter=horizons[:-1]):
        counter.add(batch, rng)

    counts, capped = np.concatenate(counter.counts), np.concatenate(counter.capped)
    means, chances = counter.means_and_chances(counts)
    rows, row_counts = [], []
    for i, j in np.ndindex(chances.shape):
        row: dict[str, Any] = {
            "days": horizons[i],
            "magnitude": levels[j],
            **count_summary(counts[:, i, j]),
        }
        row |= {"mean": means[i, j], "probability": chances[i, j]}
        rows.append(row | {"capped": capped.sum(), "n_catalogs": len(capped)})
        row_counts.append(counts[:, i, j])
    events_table = pd.DataFrame(join_columns(kept), copy=False)
    return Forecast(whole, kept_days, pd.DataFrame(rows), events_table, capped[:n_done], row_counts)


def _plan(
    ensemble: Ensemble, n_catalogs: int | None, days: float, rng: np.random.Generator
) -> tuple[Ensemble, Ensemble]:
    """The whole futures and the others. A trial sizes them, and is thrown away."""
    if n_catalogs is not None:
        return replace(ensemble, n_catalogs=n_catalogs), replace(ensemble, n_catalogs=0)
    law = ensemble.law
    assert isinstance(law, SequenceMagnitudes)
    # Stand-ins must stay under the events that have a random productivity of their own.
    scattered = law.m0 + ensemble.model.settings().get("scatter_above", np.inf) - law.width
    highest = law.with_floor(min(law.corner - UNDER_LARGEST, scattered))
    trial = replace(ensemble, law=highest, n_catalogs=TRIAL_FUTURES)
    typical = np.median(np.concatenate([each.expected[:, -1] for each in trial.batches(days, rng)]))
    mean = 2 * typical + 1  # large events about double it, and a trial would miss them
    n_whole = int(np.clip(WHOLE_EVENTS / mean, FEWEST_WHOLE, USUAL_FUTURES))
    candidates = (law.with_floor(floor) for floor in np.arange(law.lowest, highest.floor, 0.1))
    cheap = (each for each in candidates if typical * each.drawn_share(law.b) <= DRAWN_EVENTS)
    others = replace(ensemble, law=next(cheap, highest), n_catalogs=USUAL_FUTURES - n_whole)
    return replace(ensemble, n_catalogs=n_whole), others


@dataclass
class _Counter:
    """Counts by future, horizon and level, which grow with the horizon and fall with the level.

    The share of futures with a rare event is noisy. But each event that is drawn is that large with
    a known chance q. So by Wald's identity the mean count is q times that of all events, and the
    chance of at least one is q times the mean number up to and with the first.
    """

    ends: FloatArray
    levels: FloatArray
    counts: list[IntArray] = field(default_factory=list)
    capped: list[BoolArray] = field(default_factory=list)
    expected: FloatArray | float = 0.0
    expected_firsts: FloatArray | float = 0.0
    highest_floor: float = -np.inf

    def add(self, batch: Batch, rng: np.random.Generator) -> None:
        law, events = batch.law, batch.events
        assert isinstance(law, SequenceMagnitudes)
        shape = len(batch.capped), len(self.ends)
        span = np.searchsorted(self.ends[:-1], events["time"])
        cell = np.ravel_multi_index((events["catalog_id"], span), shape)

        def count(chosen: BoolArray | slice) -> IntArray:
            return np.bincount(cell[chosen], minlength=np.prod(shape)).reshape(shape).cumsum(axis=1)

        shares = np.column_stack([law.share_from(level, batch.b) for level in self.levels])
        chances = shares / law.drawn_share(batch.b)[:, None]
        counts = self._undrawn(batch, shares - law.share_from(law.floor, batch.b)[:, None], rng)
        firsts = np.zeros(counts.shape[1:])
        for j, level in enumerate(self.levels):
            large = events["magnitude"] >= max(level, law.floor) - 1e-9
            counts[:, :, j] += count(large)
            if level >= law.floor:
                first = np.full(shape[0], np.inf)
                np.minimum.at(first, events["catalog_id"][large], events["time"][large])
                firsts[:, j] = chances[:, j] @ count(events["time"] <= first[events["catalog_id"]])
        self.expected += count(slice(None)).T @ chances
        self.expected_firsts += firsts
        self.highest_floor = max(self.highest_floor, law.floor)
        self.counts.append(counts)
        self.capped.append(batch.capped)

    def means_and_chances(self, counts: IntArray) -> tuple[FloatArray, FloatArray]:
        """By horizon and level."""
        hits = np.mean(counts > 0, axis=0)
        is_rare = (hits < RARE) & (self.levels >= self.highest_floor)
        means = np.where(is_rare, self.expected / len(counts), counts.mean(axis=0))
        chances = np.where(is_rare, np.minimum(self.expected_firsts / len(counts), 1), hits)
        # Where one estimate gives way to the other, they may differ by their noise.
        return np.maximum.accumulate(means), np.minimum.accumulate(
            np.maximum.accumulate(chances), 1
        )

    def _undrawn(self, batch: Batch, shares: FloatArray, rng: np.random.Generator) -> IntArray:
        """Given a future's rate, its events under the floor are a Poisson process."""
        in_band = -np.diff(np.maximum(shares, 0.0), append=0.0)
        in_span = np.maximum(np.diff(batch.expected, prepend=0.0), 0.0)
        counts = rng.poisson(np.minimum(in_span[:, :, None] * in_band[:, None, :], 1e15))
        return np.flip(np.flip(counts, axis=2).cumsum(axis=2), axis=2).cumsum(axis=1)
