"""One catalog of any length, drawn slab by slab in memory that does not grow."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from etaslab.arrays import IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.protocol import NO_PARENT, Columns, Scenario, Values, select

SLAB_EVENTS, MOST_SLAB_EVENTS = 100_000, 3_000_000
UNLISTED = -2  # the `event_id` of an event that triggers, but is not given out


class LongRun:
    """A slab's past is the events of the last `reach` days, since no earlier one triggers.

    It starts empty, at the end of the `window` to which its steady model was fitted.

    Args:
        values: One draw of the parameters, as arrays of one number.
    """

    def __init__(
        self,
        model: Any,
        values: Values,
        law: GutenbergRichter | None,
        window: Window,
        reach: float,
        rng: np.random.Generator,
    ) -> None:
        self.model, self.values, self.law, self.rng = model, values, law, rng
        self.window, self.reach = window, reach
        self.now, self.slab_days, self.n_listed = window.end, reach, 0
        self.recent = Catalog([], [], {"event_id": np.empty(0, int)})

    def settle(self, days: float) -> None:
        """Let so many days pass unlisted, so that what follows has a past like any other time's."""
        for _ in self._slabs(days, is_listed=False):
            pass

    def advance(self, days: float) -> Iterator[Catalog]:
        """Yield the region's next events. Their `event_id` counts on from those before."""
        return self._slabs(days, is_listed=True)

    def _slabs(self, days: float, is_listed: bool) -> Iterator[Catalog]:
        end = self.now + days
        while self.now < end:
            stop = min(self.now + self.slab_days, end)
            new = self._draw(stop)
            self.slab_days *= min(SLAB_EVENTS / (len(new["time"]) + 1), 2.0 if stop < end else 1.0)
            yield from self._list(new, stop, is_listed)
            self.now = stop

    def _draw(self, stop: float) -> Columns:
        scenario = Scenario(
            self.now, stop, self.law, self.recent, MOST_SLAB_EVENTS, needs_places=False
        )
        new, capped, _ = self.model.simulate_futures(
            self.values, np.zeros(1, int), scenario, self.rng
        )
        if capped[0]:
            raise InputError(
                f"a burst of more than {MOST_SLAB_EVENTS:,} events came, so the process is too "
                "near to running away. Lower the largest magnitude, or fit from a higher m0"
            )
        del new["catalog_id"]
        return new

    def _list(self, new: Columns, stop: float, is_listed: bool) -> Iterator[Catalog]:
        time, magnitude = new.pop("time"), new.pop("magnitude")
        slab = Catalog(time, magnitude, new | {"row": np.arange(len(time))})
        is_shown = self.model.in_region(slab) & is_listed
        ids = np.empty(len(slab), int)
        ids[slab.columns["row"]] = self._number(is_shown)
        columns = select(slab.columns, slice(None))
        columns["event_id"] = ids[columns.pop("row")]
        columns["parent"] = parent_ids(columns["parent"], self.recent.columns["event_id"], ids)
        slab = Catalog(slab.time, slab.magnitude, columns)
        self._remember(slab, stop)
        yield slab.subset(is_shown)

    def _number(self, is_shown: np.ndarray) -> IntArray:
        ids = np.where(is_shown, self.n_listed + np.cumsum(is_shown) - 1, UNLISTED)
        self.n_listed += int(is_shown.sum())
        return ids

    def _remember(self, slab: Catalog, stop: float) -> None:
        both = Catalog.joining([self.recent, slab]) if len(self.recent) else slab
        self.recent = both.subset(both.time > stop - self.reach)


def parent_ids(rows: IntArray, *ids: IntArray) -> IntArray:
    """Look up parents, whose `rows` count through the past's `ids` and then the new events'."""
    return np.concatenate([*ids, [NO_PARENT]])[rows]
