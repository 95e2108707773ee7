"""What the events that were never recorded are expected to trigger, for one generation."""

from dataclasses import dataclass

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.models.detection.detection import LostEvents, Points
from etaslab.models.likelihood.process import Process
from etaslab.models.protocol import Formula, Values
from etaslab.numerics.autodiff import Value, add_up, sum_by_group
from etaslab.numerics.exponential_sums import DIGITS
from etaslab.numerics.quadrature import Cells

MOST_EQUIVALENT_EVENTS = 1000
PLACE = ("longitude", "latitude")


@dataclass(frozen=True)
class LostTriggers:
    """Each cell of a quadrature rule triggers, with the summed productivity of its lost events."""

    process: Process
    cells: Cells
    kinds: list[LostEvents]

    def productivities(self, values: Values, rates: Value = None) -> list[Value]:
        """Return the cells' productivities for each term. `rates` is the true rate at the nodes."""
        process, (nodes, weights, _) = self.process, self.cells
        rates = process.rate(values, nodes) if rates is None else rates
        beta = process.model.magnitudes.beta(values, process.data.sample)
        by_term: list[list[Value]] = [[] for _ in process.triggering.terms]
        for rows, share, low, span in self.kinds:
            own_rates = rates[rows]
            events, magnitude_span = share * weights[rows] * own_rates, span(values, own_rates)
            for term, found in zip(process.triggering.terms, by_term, strict=True):
                each = events * term.productivity.partial_mean(
                    term.own(values), beta, low, magnitude_span
                )
                found.append(
                    each if isinstance(rows, slice) else sum_by_group(rows, each, len(nodes))
                )
        return [add_up(found) for found in by_term]

    def rate_at(self, times: FloatArray, digits: int = DIGITS) -> Formula:
        """Prepare the rate that they trigger, as a formula of the values and their productivities.

        Earlier cells count as points, but a time's own cell is integrated over. As a point it would
        lie just before each event, which a fit would exploit with a tiny c.
        """
        triggering, (nodes, weights, begins) = self.process.triggering, self.cells
        from_points = triggering.sum_at(nodes, times, digits)
        cell = np.maximum(np.searchsorted(begins, times) - 1, 0)
        last = np.clip(times - begins[cell], 0.0, triggering.reach)
        first = np.clip(times - begins[cell] - weights[cell], 0.0, last)
        per_day, lags = 1 / weights[cell], times - nodes[cell]
        acts = np.flatnonzero((lags > 0) & (lags <= triggering.reach))

        def rate(values: Values, productivities: list[Value]) -> Value:
            total = from_points(values, productivities)
            for term, each in zip(triggering.terms, productivities, strict=True):
                own = term.own(values)
                as_point = sum_by_group(acts, term.decay.at(own, lags[acts]), len(times))
                as_span = term.decay.integral(own, first, last) * per_day
                total = total + each[cell] * (as_span - as_point)
            return total

        return rate

    def equivalent_events(self, values: Values) -> Catalog:
        """Make equal events that trigger as much as the lost ones, each at a recorded one's place.

        They are as small as they can be while staying few, since a sequence can lose millions.
        """
        process, triggering, window = self.process, self.process.triggering, self.process.window
        lags = 0.0, min(window.duration, triggering.reach)
        totals = np.cumsum(triggering.offspring(values, self.productivities(values), *lags))
        excess = np.arange(0.0, 2.05, 0.1)
        ladder = triggering.productivities(values, np.full(len(excess), np.nan), excess)
        offspring = triggering.offspring(values, ladder, *lags)
        rung = min(np.sum(totals[-1] > MOST_EQUIVALENT_EVENTS * offspring), len(excess) - 1)
        n = round(totals[-1] / offspring[rung]) if offspring[rung] > 0 else 0
        quantiles = (np.arange(n) + 0.5) / max(n, 1)
        times = self.cells.nodes[np.searchsorted(totals, totals[-1] * quantiles)]
        events, inside = window.events, np.flatnonzero(process.data.inside)
        latest = inside[np.maximum(np.searchsorted(events.time[inside], times) - 1, 0)]
        places = {key: events.columns[key][latest] for key in PLACE if key in events.columns}
        return Catalog(times, np.full(n, window.m0 + excess[rung]), places, dated=events.dated)


def lost_triggers(process: Process, nodes: Points, recorded: Formula) -> LostTriggers | None:
    found = (part.lost_events(process.data, nodes, recorded) for part in process.model.detection)
    kinds = list(filter(None, found))
    return LostTriggers(process, nodes.cells, kinds) if kinds and nodes.cells else None
