"""The regional model's `LongRun`, whose places follow the real events as well as its own."""

import math
from collections.abc import Iterator

import numpy as np

from etaslab.catalog.catalog import Catalog
from etaslab.models.protocol import Columns, Scenario, select
from etaslab.models.regional.placing import place
from etaslab.models.simulation.long_run import UNLISTED, LongRun, parent_ids

# Placing costs the square of the new events' number, and surveying this many times the past's.
SURVEY_COST = 2000


class RegionalRun(LongRun):
    """Its map is that of the real events alone, or it would blur and drift off the faults."""

    placed: Catalog | None = None

    def _list(self, new: Columns, stop: float, is_listed: bool) -> Iterator[Catalog]:
        unlisted = {"event_id": np.full(len(new["time"]), UNLISTED)}
        self._remember(Catalog(new["time"], new["magnitude"], unlisted), stop)
        size = round(math.sqrt(SURVEY_COST * (len(self.window.events) + 100)))
        for first in range(0, len(new["time"]) if is_listed else 0, size):
            yield self._place(select(new, slice(first, first + size)))

    def _place(self, new: Columns) -> Catalog:
        real = self.model.placed(self.window.events)
        ids = {"event_id": np.full(len(real), UNLISTED)}
        real = Catalog(real.time, real.magnitude, {**real.columns, **ids})
        past = Catalog.joining([real, self.placed]) if self.placed else real
        start = np.max(past.time, initial=self.window.end)
        scenario = Scenario(start, new["time"][-1] + 1, self.law, past)
        events = new | {"catalog_id": np.zeros(len(new["time"]), int)}
        columns = place(
            self.model.spread,
            select(self.values, 0),
            scenario,
            events,
            len(past),
            self.rng,
            len(real),
        )
        columns["event_id"] = self._number(np.ones(len(new["time"]), bool))
        columns["parent"] = parent_ids(
            columns["parent"], past.columns["event_id"], columns["event_id"]
        )
        chunk = Catalog(new["time"], new["magnitude"], columns)
        self.placed = (Catalog.joining([self.placed, chunk]) if self.placed else chunk)[
            -len(real) :
        ]
        return chunk
