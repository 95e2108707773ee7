"""From simulated catalogs to the count and the chance of events from some magnitude up."""

from dataclasses import dataclass, field

import numpy as np

from etaslab.analysis.forecast.ensemble import Batch, share_from
from etaslab.arrays import IntArray

FEW_CATALOGS = 1000


@dataclass
class Tally:
    """Events from `magnitude` up, or all events for None.

    The share of catalogs with a rare event is noisy. But each event is that large with a known
    chance q, whatever came before. So by Wald's identity the mean count is q times that of all
    events, and the chance of at least one is q times the mean number up to and with the first.

    Events under m0 are not simulated. Given a catalog's rate they are a Poisson process, as many
    times more frequent as the Gutenberg-Richter law says.
    """

    magnitude: float | None
    counts: list[IntArray] = field(default_factory=list)
    expected: float = 0.0
    expected_firsts: float = 0.0
    simulated: bool = True

    def add(self, batch: Batch, rng: np.random.Generator) -> None:
        ids, times, n = batch.events["catalog_id"], batch.events["time"], len(batch.capped)
        if self.magnitude is None or batch.law is None:
            self.counts.append(np.bincount(ids, minlength=n))
            return
        large = batch.events["magnitude"] >= self.magnitude - 1e-9
        q = share_from(batch.law, self.magnitude, batch.b)
        means = np.minimum(np.maximum(q - 1, 0.0) * batch.expected[:, -1], 1e15)
        self.counts.append(np.bincount(ids[large], minlength=n) + rng.poisson(means))
        self.simulated &= not means.any()
        if not self.simulated or np.count_nonzero(np.concatenate(self.counts)) >= FEW_CATALOGS:
            return  # counting will do
        first = np.full(n, np.inf)
        np.minimum.at(first, ids[large], times[large])
        self.expected += float(q @ np.bincount(ids, minlength=n))
        self.expected_firsts += float(q @ np.bincount(ids[times <= first[ids]], minlength=n))

    def summary(self) -> dict[str, float]:
        counts = np.concatenate(self.counts)
        n = len(counts)
        total = float(counts.sum())
        hits = float(np.count_nonzero(counts))
        if self.magnitude is not None and self.simulated and hits < min(FEW_CATALOGS, n / 10):
            total, hits = self.expected, min(self.expected_firsts, n)
        return count_summary(counts) | {"mean": total / n, "probability": hits / n}


def count_summary(counts: IntArray) -> dict[str, float]:
    low, median, high = np.quantile(counts, [0.025, 0.5, 0.975], method="inverted_cdf")
    return {"mean": float(counts.mean()), "q2.5": low, "q50": median, "q97.5": high}
