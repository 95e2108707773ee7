"""From simulated catalogs to the count and the chance of events from some magnitude up."""

from dataclasses import dataclass, field

import numpy as np

from etaslab.analysis.forecast.ensemble import Batch, share_from
from etaslab.arrays import IntArray

FEW_CATALOGS = 100


@dataclass
class Tally:
    """Events from `magnitude` up, or all events for None.

    The share of catalogs with a rare event is noisy. But each event is that large with a known
    chance q, whatever came before. So by Wald's identity the mean count is q times that of all
    events, and the chance of at least one is q times the mean number up to and with the first.
    """

    magnitude: float | None
    counts: list[IntArray] = field(default_factory=list)
    expected: float = 0.0
    expected_firsts: float = 0.0

    def add(self, batch: Batch) -> None:
        ids, times, n = batch.events["catalog_id"], batch.events["time"], len(batch.capped)
        if self.magnitude is None or batch.law is None:
            self.counts.append(np.bincount(ids, minlength=n))
            return
        large = batch.events["magnitude"] >= self.magnitude
        self.counts.append(np.bincount(ids[large], minlength=n))
        first = np.full(n, np.inf)
        np.minimum.at(first, ids[large], times[large])
        q = share_from(batch.law, self.magnitude, batch.b)
        self.expected += float(q @ np.bincount(ids, minlength=n))
        self.expected_firsts += float(q @ np.bincount(ids[times <= first[ids]], minlength=n))

    def summary(self) -> dict[str, float]:
        counts = np.concatenate(self.counts)
        n, total, hits = len(counts), float(counts.sum()), float(np.count_nonzero(counts))
        if self.magnitude is not None and hits < min(FEW_CATALOGS, n / 10):
            total, hits = self.expected, min(self.expected_firsts, n)
        return count_summary(counts) | {"mean": total / n, "probability": hits / n}


def count_summary(counts: IntArray) -> dict[str, float]:
    low, median, high = np.quantile(counts, [0.025, 0.5, 0.975], method="inverted_cdf")
    return {"mean": float(counts.mean()), "q2.5": low, "q50": median, "q97.5": high}
