"""How many catalogs to simulate when the user has not said."""

from dataclasses import replace

import numpy as np

from etaslab.analysis.forecast.ensemble import USUAL_CATALOGS, Ensemble

SIZES = (USUAL_CATALOGS, 5000, 2000, 1000, 500, 200, 100)
KEPT_EVENTS = 500_000  # about 30 MB as CSV
COUNTED_EVENTS = 1_000_000  # a third of a second of simulation


def affordable(ensemble: Ensemble, days: float, budget: int, rng: np.random.Generator) -> int:
    """The most catalogs whose events should stay within `budget`.

    A trial decides, and is thrown away: stopping the real run on its own counts would bias them.
    """
    fewest, n_events = SIZES[-1], 0
    for batch in replace(ensemble, n_catalogs=fewest).batches(days, rng):
        n_events += len(batch.events["time"])
        if n_events > budget / 2:  # already too many for the next size up
            break
    return next((size for size in SIZES if size * n_events / fewest <= budget), fewest)
