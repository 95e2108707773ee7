"""`Truth`: a known process from which catalogs are drawn."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from etaslab.analysis.forecast.magnitude_law import RoundedGutenbergRichter
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.errors import InputError
from etaslab.inference.priors.priors import Priors
from etaslab.inference.result import Fit
from etaslab.models.model import Model
from etaslab.models.protocol import NO_PARENT, RunawayError, Scenario

MOST_REDRAWS, MOST_PRIOR_DRAWS = 50, 10_000
FEWEST_FROM_PRIORS = 10  # events
LARGE_WITHIN, LARGE_ABOVE_M0 = 1.0, 2.0  # of a fit's largest event, and at least so far above m0


@dataclass(frozen=True, eq=False)
class Truth:
    """A model, its parameters, and the span of days that is simulated.

    Attributes:
        law: The law of the simulated events' magnitudes.
        imposed: The events that every catalog has: its mainshocks, and any history.
        max_events: A catalog with more events is drawn again.
        priors: If given, each catalog draws these parameters anew.
        m_max_before: A lower limit than the law's on magnitudes before the first mainshock.
        failing, failing_from: The share of aftershocks that fail to occur, from that day on.
    """

    model: Model
    values: dict[str, float]
    law: GutenbergRichter
    start: float
    end: float
    imposed: Catalog = field(default_factory=lambda: Catalog([], []))
    max_events: int = 20_000
    priors: Priors | None = None
    m_max_before: float | None = None
    failing: float = 0.0
    failing_from: float = -math.inf

    @classmethod
    def of_fit(cls, fit: Fit) -> "Truth":
        """Take a fit's estimate as the truth, with its history and its large events as they came.

        The other events stay under those, or else the large ones would come twice over.
        """
        window, events = fit.window, fit.window.events
        if not (math.isfinite(window.m0) and fit.derived.loc["b_value", "estimate"] > 0):
            raise InputError("the fit has no magnitudes to take a b-value from")
        b = float(fit.derived.loc["b_value", "estimate"])
        largest = float(fit.within_region.events.magnitude.max())
        large = max(largest - LARGE_WITHIN, window.m0 + LARGE_ABOVE_M0)
        width = fit.diagnostics.get("magnitude_bin") or 0.0
        m_max = large - max(width / 2, 1e-3) if largest >= large else largest
        law = RoundedGutenbergRichter(window.m0, b, m_max, width, fit.lowest_magnitude)
        is_large = (events.magnitude > m_max) | np.isin(events.time, fit.model.own_event_times)
        imposed = events.subset((events.time < window.start) | is_large)
        most = max(cls.max_events, 10 * fit.n_events)
        return cls(
            fit.model.given_b(b),
            fit.values,
            law,
            window.start,
            window.end,
            fit.model.placed(imposed),
            most,
        )

    @property
    def mainshocks(self) -> Catalog:
        """The imposed events within the span and the region."""
        return self.model.counted_among(self.imposed.subset(self.imposed.time >= self.start))

    @property
    def large_events(self) -> Catalog:
        """The mainshocks, and the large events of the history."""
        events = self.model.counted_among(self.imposed)
        is_large = events.magnitude >= self.law.m0 + LARGE_ABOVE_M0
        return events.subset(is_large | (events.time >= self.start))

    @property
    def magnitude_bin(self) -> float:
        """The step of the simulated magnitudes, which is that of a stored fit's catalog, or 0."""
        return self.law.width if isinstance(self.law, RoundedGutenbergRichter) else 0.0

    @property
    def lowest_unrounded(self) -> float:
        if isinstance(self.law, RoundedGutenbergRichter):
            return self.law.lowest - self.law.width / 2
        return self.law.m0

    def draw(self, rng: np.random.Generator) -> "Simulated":
        """Simulate until a catalog is of a usable size.

        Parameters from priors are redrawn with it. That is by size alone, so changes no posterior.
        """
        limit, cause = MOST_PRIOR_DRAWS if self.priors else MOST_REDRAWS, "it had too few events"
        for redraws in range(limit):
            truth = self._with_drawn_values(rng)
            try:
                events = truth._without_failed(truth._events(rng), rng)
            except RunawayError as error:
                cause = str(error)
                continue
            if not self.priors or len(events) >= FEWEST_FROM_PRIORS:
                return Simulated(truth, events, redraws)
        raise InputError(f"{limit:,} times in a row, {cause}")

    def scenario(self, start: float, end: float, imposed: Catalog) -> Scenario:
        return Scenario(start, end, self.law, imposed, self.max_events)

    def _with_drawn_values(self, rng: np.random.Generator) -> "Truth":
        if not self.priors:
            return self
        drawn = dict(zip(self.priors.names, self.priors.draw(1, rng)[0].tolist(), strict=True))
        law = replace(self.law, b=drawn.get("b", self.law.b))
        return replace(self, values=dict(self.model.with_fixed(self.values | drawn)), law=law)

    def _events(self, rng: np.random.Generator) -> Catalog:
        """Return all the events that occur, with a column that marks the `imposed` ones."""
        theta = np.array([self.values[name] for name in self.model.names])
        first = self.mainshocks.time.min(initial=self.end)
        if self.m_max_before is None or first <= self.start:
            return self._continued(theta, self.scenario(self.start, self.end, self.imposed), rng)
        is_past = self.imposed.time < first
        calm = replace(self, law=replace(self.law, m_max=self.m_max_before))
        scenario = calm.scenario(self.start, first, self.imposed.subset(is_past))
        early = self._continued(theta, scenario, rng)
        if first == self.end:
            return early
        later = self.imposed.subset(~is_past)
        known = Catalog.joining([early, with_ancestry(later, len(early), NO_PARENT, imposed=True)])
        return self._continued(theta, self.scenario(first, self.end, known), rng)

    def _without_failed(self, events: Catalog, rng: np.random.Generator) -> Catalog:
        """Take out the aftershocks that fail, with all their descendants."""
        if not self.failing:
            return events
        parents = pd.Index(events.columns["event_id"]).get_indexer(events.columns["parent"])
        is_gone = (parents >= 0) & (events.time >= self.failing_from)
        is_gone &= rng.random(len(events)) < self.failing
        while (orphans := (parents >= 0) & is_gone[parents] & ~is_gone).any():
            is_gone |= orphans
        kept = events.subset(~is_gone)
        rows = np.append(np.cumsum(~is_gone) - 1, NO_PARENT)  # as ids must run without gaps
        ids = {"event_id": np.arange(len(kept)), "parent": rows[parents[~is_gone]]}
        return replace(kept, columns={**kept.columns, **ids})

    def _continued(
        self, theta: np.ndarray, scenario: Scenario, rng: np.random.Generator
    ) -> Catalog:
        """Simulate a scenario, and keep what is known of the ancestry of its imposed events."""
        known, events = scenario.imposed, self.model.simulate(theta, scenario, rng)
        ids, columns = events.columns["event_id"], dict(events.columns)
        columns["imposed"] = is_known = ids < len(known)
        del columns["generation"]
        if "parent" in known.columns:
            row_of = np.append(np.argsort(known.columns["event_id"]), NO_PARENT)
            columns["parent"][is_known] = row_of[known.columns["parent"]][ids[is_known]]
            columns["imposed"] = np.append(known.columns["imposed"], False)[
                ids.clip(max=len(known))
            ]
        return replace(events, columns=columns)


class Simulated(NamedTuple):
    """All the `events` that occurred, their truth, and how many draws were rejected before."""

    truth: Truth
    events: Catalog
    redraws: int = 0


def with_ancestry(events: Catalog, first_id: int, parent: ArrayLike, imposed: bool) -> Catalog:
    """Give events the columns by which they can join a simulated catalog."""
    n = len(events)
    columns = {"event_id": first_id + np.arange(n), "parent": np.broadcast_to(parent, n)}
    return replace(events, columns={**events.columns, **columns, "imposed": np.full(n, imposed)})
