"""Iterated stochastic declustering (Zhuang, Ogata and Vere-Jones 2002)."""

from dataclasses import replace

import numpy as np

from etaslab.errors import InputError
from etaslab.models.background.maps import BackgroundMap
from etaslab.models.background.smoothing import SmoothedDensity
from etaslab.models.likelihood import Estimator, Likelihood
from etaslab.models.spread.process import SpatialProcess

TOLERANCE = 1e-3
MOST_ROUNDS = 100


def decluster(likelihood: Likelihood, estimate: Estimator) -> tuple[BackgroundMap, bool]:
    """Weigh each kernel by its event's background probability, in turn with the estimate.

    Events outside the region or before the window are smoothed too, so that the background does
    not sag at the edge. Returns it, and whether it and the parameters came to rest.
    """
    process, model = likelihood.process, likelihood.model
    assert isinstance(process, SpatialProcess) and model.map
    if not likelihood.counted.any():
        raise InputError("no event of the window is in the region, so none shapes a background")
    smoothed = SmoothedDensity.round_events(process.spread.plane, process.points, model.bandwidth)
    others = ~likelihood.counted
    at_others = process.pairs_at(process.times[others], process.points[others])
    triggered, previous = np.empty(len(others)), (np.array(np.inf), np.array(np.inf))
    for _ in range(MOST_ROUNDS):
        process.density = smoothed.density(process.points)
        theta = estimate(likelihood)
        values = model.named(theta)
        triggered[likelihood.counted] = process.triggered(values, process.counted_pairs)
        triggered[others] = process.triggered(values, at_others)
        rate = model.background.rate(values, process.times)
        untriggered = np.maximum(rate, 1e-12) * process.density
        probability = untriggered / (untriggered + triggered)
        moved = np.abs(theta - previous[0]) / np.maximum(np.abs(theta), 0.1)
        if moved.max() < TOLERANCE and np.abs(probability - previous[1]).mean() < TOLERANCE:
            return replace(model.map, background=smoothed.settings()), True
        smoothed.reweigh(probability)
        previous = theta, probability
    return replace(model.map, background=smoothed.settings()), False
