"""Simulating catalogs, and counting their events by horizon and magnitude."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from etaslab.analysis.forecast.ensemble import Batch, Ensemble
from etaslab.analysis.forecast.magnitude_law import JUST_UNDER, RoundedGutenbergRichter
from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.errors import InputError
from etaslab.models.protocol import select

RARE = 0.1  # of the catalogs
MAX_KEPT_EVENTS = 100_000_000


class Tally:
    """The event counts of many catalogs, within ascending `horizons` and from each magnitude up.

    The share of catalogs with a rare event is noisy. But each event that is drawn is that large
    with a known chance q. So by Wald's identity the mean count is q times that of all events, and
    the chance of at least one is q times the mean number of events up to and with the first.
    """

    def __init__(self, horizons: Sequence[float], magnitudes: Sequence[float], n_catalogs: int):
        self.horizons, self.magnitudes, self.n_catalogs = horizons, magnitudes, n_catalogs
        self.levels = np.unique(magnitudes)
        self.counts = np.zeros((n_catalogs, len(horizons), len(self.levels)), dtype=int)
        self.capped = np.zeros(n_catalogs, dtype=bool)
        self.n_done = 0
        # By horizon and level: the catalogs that have an event, and Wald's two sums.
        self.n_hits, self.wald_total, self.wald_hits = np.zeros((3, *self.counts.shape[1:]))
        self.always_drawn = np.isfinite(self.levels)

    def simulate(
        self, ensemble: Ensemble, rng: np.random.Generator, kept_days: float | None = None
    ) -> pd.DataFrame:
        """Count the ensemble's catalogs, and return their events of the first `kept_days`."""
        start = ensemble.fit.window.end
        parts, n_kept = [], 0
        *shorter, longest = self.horizons
        for batch in ensemble.batches(longest, rng, False, shorter, kept_days is not None):
            first_id = self.n_done
            self._add(batch, ensemble.law, start, rng)
            if kept_days is not None:
                ids, times = batch.events["catalog_id"], batch.events["time"]
                kept = np.flatnonzero(times <= start + kept_days)
                parts.append(select(batch.events, kept[np.lexsort((times[kept], ids[kept]))]))
                parts[-1]["catalog_id"] += first_id
                n_kept += len(kept)
                _check_room(n_kept, self.n_done, ensemble.n_catalogs)
        # Popping frees each column's parts, so that only one column is ever held twice.
        names = list(parts[0]) if parts else []
        columns = {name: np.concatenate([part.pop(name) for part in parts]) for name in names}
        return pd.DataFrame(columns, copy=False)

    def rows(self) -> tuple[list[dict[str, float]], list[IntArray]]:
        """Return the rows of a forecast's table, and for each row the count in every catalog."""
        n = self.n_catalogs
        is_rare = (self.n_hits < RARE * n) & self.always_drawn
        means = np.where(is_rare, self.wald_total / n, self.counts.mean(axis=0))
        chances = np.where(is_rare, np.minimum(self.wald_hits, n), self.n_hits) / n
        # Where one estimate gives way to the other, their noise must not upset the order.
        means = np.maximum.accumulate(means, axis=0)
        chances = np.minimum.accumulate(np.maximum.accumulate(chances, axis=0), axis=1)
        totals = {"capped": self.capped.sum(), "n_catalogs": n}
        rows, row_counts = [], []
        for i, days in enumerate(self.horizons):
            for magnitude in self.magnitudes:
                j = np.searchsorted(self.levels, magnitude)
                row_counts.append(self.counts[:, i, j])
                row = {"days": float(days), "magnitude": magnitude} | count_summary(row_counts[-1])
                rows.append(row | {"mean": means[i, j], "probability": chances[i, j]} | totals)
        return rows, row_counts

    def _add(
        self,
        batch: Batch,
        law: RoundedGutenbergRichter | None,
        start: float,
        rng: np.random.Generator,
    ) -> None:
        ids, times = batch.events["catalog_id"], batch.events["time"]
        n, n_horizons = batch.expected.shape
        cells = ids * n_horizons + np.searchsorted(start + np.array(self.horizons[:-1]), times)

        def count(chosen: BoolArray | slice) -> IntArray:
            """Count the chosen events of each catalog within each horizon."""
            return np.bincount(cells[chosen], minlength=n * n_horizons).reshape(n, -1).cumsum(1)

        own = slice(self.n_done, self.n_done + n)
        self.n_done += n
        self.capped[own] = batch.capped
        counts, n_drawn = self.counts[own], count(slice(None))
        if law is None:
            counts[:, :, 0] = n_drawn
        else:
            shares = np.column_stack([law.share_from(level, batch.b) for level in self.levels])
            under_floor = np.maximum(shares - law.share_from(law.floor, batch.b)[:, None], 0.0)
            if under_floor.any():
                counts += _undrawn_counts(batch.expected, under_floor, rng)
            q = shares / np.reshape(law.drawn_share(batch.b), (-1, 1))
            self.always_drawn &= ~under_floor.any(axis=0)
            self.wald_total += n_drawn.T @ q
            for j, level in enumerate(self.levels):
                large = batch.events["magnitude"] >= max(level - 1e-9, law.floor - JUST_UNDER / 2)
                counts[:, :, j] += count(large)
                if self.always_drawn[j] and self.n_hits[0, j] < RARE * self.n_catalogs:
                    first = np.full(n, np.inf)
                    np.minimum.at(first, ids[large], times[large])
                    self.wald_hits[:, j] += q[:, j] @ count(times <= first[ids])
        self.n_hits += np.count_nonzero(counts, axis=0)


def _undrawn_counts(expected: FloatArray, shares: FloatArray, rng: np.random.Generator) -> IntArray:
    """Count the events too small to be simulated. Given a catalog's rate, they are Poisson."""
    in_band = -np.diff(shares, append=0.0)
    in_span = np.maximum(np.diff(expected, prepend=0.0), 0.0)
    counts = rng.poisson(np.minimum(in_span[:, :, None] * in_band[:, None, :], 1e15))
    return np.flip(np.flip(counts, axis=2).cumsum(axis=2), axis=2).cumsum(axis=1)


def _check_room(n_events: int, n_done: int, n_catalogs: int) -> None:
    """Refuse a forecast too large to keep, as soon as its first catalogs show that it will be."""
    if n_events > MAX_KEPT_EVENTS / 20 and n_events / n_done * n_catalogs > MAX_KEPT_EVENTS:
        raise InputError(
            f"{n_catalogs:,} catalogs would hold over {MAX_KEPT_EVENTS:,} events, as the first "
            f"{n_done:,} hold {n_events:,}; lower --catalogs, --days, --m-max or --max-events"
        )


def count_summary(counts: IntArray) -> dict[str, float]:
    low, median, high = np.quantile(counts, [0.025, 0.5, 0.975], method="inverted_cdf")
    return {"mean": float(counts.mean()), "q2.5": low, "q50": median, "q97.5": high}
