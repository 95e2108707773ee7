"""Making a complete catalog incomplete."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from etaslab.catalog.catalog import Catalog
from etaslab.models.detection.blind_time import thin_by_blind_time
from etaslab.models.detection.conditional_blind_time import outside_blind_times
from etaslab.models.detection.threshold import Threshold


def thin(
    catalog: Catalog,
    helmstetter: Mapping[str, Any] | None = None,
    blind_time: float | None = None,
    coda: Mapping[str, float] | None = None,
) -> Catalog:
    """Remove the events that a network would miss.

    `helmstetter` has the settings of a threshold that decays after mainshocks. `blind_time` is the
    days for which an event hides smaller ones. A `coda` is a blind time of `days` at `m0` that
    grows tenfold with every two magnitude units.
    """
    if coda:
        lengths = coda["days"] * 10 ** ((catalog.magnitude - coda["m0"]) / 2)
        catalog = catalog.subset(outside_blind_times(catalog.time, catalog.magnitude, lengths))
    if helmstetter:
        everywhere = np.ones(len(catalog), dtype=bool)
        catalog = catalog.subset(Threshold(**helmstetter).is_above(catalog, everywhere))
    return thin_by_blind_time(catalog, blind_time) if blind_time else catalog
