"""The families that links from parent to child make of a window's events."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from etaslab.arrays import BoolArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.distances import EARTH_RADIUS, cartesian, has_places
from etaslab.models.origins.origins import roots
from etaslab.models.simulation.branching import count_ancestors


class Families(NamedTuple):
    """Clusters are numbered from 0 by their first fitted event. Others' events have -1.

    Attributes:
        link, cluster, generation: For every event of the window, fitted or not.
        mainshock: For each cluster, the row of its largest event, and of equals the first. That may
            be an event that is not fitted, as in the history.
    """

    link: IntArray
    cluster: IntArray
    generation: IntArray
    mainshock: IntArray

    @classmethod
    def of(cls, events: Catalog, counted: BoolArray, link: IntArray) -> "Families":
        root = roots(link)
        cluster = pd.Index(pd.unique(root[counted])).get_indexer(pd.Index(root))
        by_size = np.lexsort((-np.nan_to_num(events.magnitude), cluster))
        numbers, first = np.unique(cluster[by_size], return_index=True)
        return cls(link, cluster, count_ancestors(link), by_size[first[numbers >= 0]])


def cluster_table(events: Catalog, counted: BoolArray, families: Families) -> pd.DataFrame:
    """Describe each cluster by its fitted events, and by its mainshock whether fitted or not."""
    rows = np.flatnonzero(counted)
    cluster = families.cluster[rows]
    mainshock = families.mainshock[cluster]
    km = np.full(len(rows), np.nan)
    if has_places(events):
        chords = np.linalg.norm(cartesian(events, rows) - cartesian(events, mainshock), axis=1)
        km = 2 * EARTH_RADIUS * np.arcsin(chords / (2 * EARTH_RADIUS))
    gaps = events.magnitude[mainshock] - events.magnitude[rows]
    members = pd.DataFrame({"cluster": cluster, "time": events.time[rows], "km": km}).assign(
        is_foreshock=events.time[rows] < events.time[mainshock],
        generation=families.generation[rows],
        gap=np.where(rows == mainshock, np.nan, gaps),
    )
    groups = members.groupby("cluster")
    table = {
        "size": groups.size(),
        "duration_days": groups["time"].max() - groups["time"].min(),
        "extent_km": groups["km"].max().round(3),
        "foreshocks": groups["is_foreshock"].sum(),
        "generations": groups["generation"].max(),
        "magnitude_gap": groups["gap"].min().round(6),
    }
    return pd.DataFrame(table)
