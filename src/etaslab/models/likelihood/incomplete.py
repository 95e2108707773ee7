"""The likelihood of a catalog that misses events."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.models.detection.detection import Points
from etaslab.models.likelihood.complete import Likelihood
from etaslab.models.likelihood.lost_triggers import lost_triggers
from etaslab.models.likelihood.process import Process
from etaslab.models.protocol import Formula, Values
from etaslab.numerics.autodiff import Value
from etaslab.numerics.exponential_sums import DIGITS
from etaslab.numerics.quadrature import Cells, Quadrature

LEAST_RATE = 1e-30  # so that the share recorded is defined where nothing happens
FEW_DIGITS = 5  # of the rate, where the quadrature has only three


class IncompleteLikelihood(Likelihood):
    """log L = sum over events of log(true rate * chance of detection) - recorded rate's integral.

    The integral has no closed form, so is taken by quadrature. The true rate includes what the lost
    events are expected to trigger. In space, that is spread as the rest of the rate is at the time.
    """

    def __init__(self, process: Process) -> None:
        super().__init__(process)
        start, end, parts = self.window.start, self.window.end, self.model.detection
        cut_offs = process.times + process.triggering.reach
        breaks = [np.array([start, end]), cut_offs, *(part.breaks(self.data) for part in parts)]
        edges = np.unique(np.concatenate(breaks).clip(start, end))
        finest = min(filter(None, (part.finest_lag(self.data) for part in parts)), default=None)
        self._quadrature = Quadrature(process.times, edges, partial(Rule, process), finest)
        self._log_chances = [part.log_chances(self.data, self.model.magnitudes) for part in parts]

    def formula(self, values: Values) -> Value:
        process, rule = self.process, self.rule(values)
        at_events, at_nodes = rule.event_rows, rule.node_rows
        productivities = process.productivities(values)
        rates = rule.rates(values, process.within_region(values, productivities))
        total = process.sum_of_log_rates(values, productivities, rates[at_events])
        if rule.lost:
            more = rule.from_lost(values, rule.lost.productivities(values, rates[at_nodes]))
            total += np.log1p(more[at_events] / rates[at_events]).sum()
            rates = rates + more
        for log_chances in self._log_chances:
            total += log_chances(values, rates[at_events])
        recorded = self._in_cells(values, rule.cells, rates[at_nodes], rule.recorded)
        return total - rule.cells.weights @ recorded

    def intensity(self, theta: FloatArray, times: FloatArray) -> FloatArray:
        values = self.model.named(theta)
        recorded = _recorded_rate(self.process, _points(self.process, times))
        return recorded(values, self.true_rate(values, times))

    def compensator(self, theta: FloatArray, times: FloatArray) -> FloatArray:
        values = self.model.named(theta)

        def at_nodes(cells: Cells) -> FloatArray:
            recorded = _recorded_rate(self.process, _points(self.process, cells.nodes, cells))
            return self._in_cells(values, cells, self.true_rate(values, cells.nodes), recorded)

        return self._quadrature.cumulative(
            at_nodes, times, *self.model.triggering.quadrature_scales(values)
        )

    def lost_parent_probability(self, values: Values) -> FloatArray:
        times = self.data.counted_times
        from_known = self.process.rate(values, times) + LEAST_RATE
        return (1 - from_known / (self.true_rate(values, times) + LEAST_RATE)).clip(min=0.0)

    def completeness(self, theta: FloatArray) -> FloatArray:
        values = self.model.named(theta)
        rates = self.true_rate(values, self.data.times)
        levels = [part.completeness(self.data, values, rates) for part in self.model.detection]
        return np.max([self.data.levels, *levels], axis=0)

    def unrecorded(self, theta: FloatArray) -> Catalog | None:
        values = self.model.named(theta)
        lost = self.rule(values).lost
        return lost.equivalent_events(values) if lost else None

    def true_rate(self, values: Values, times: FloatArray) -> FloatArray:
        """Return the rate per day of all events, with those that lost events trigger."""
        rates, lost = self.process.rate(values, times), self.rule(values).lost
        return rates + lost.rate_at(times)(values, lost.productivities(values)) if lost else rates

    def rule(self, values: Values) -> "Rule":
        return self._quadrature.rule_for(*self.model.triggering.quadrature_scales(values))

    def by_event(self, near: FloatArray) -> Callable[[FloatArray], tuple[FloatArray, FloatArray]]:
        """One rule serves every `theta`, and its tables are made only once."""
        process, rule = self.process, self.rule(self.model.named(near))
        times = np.append(self.data.counted_times, self.window.end)
        n_nodes = np.searchsorted(rule.cells.nodes, times, "right")

        def terms(theta: FloatArray) -> tuple[FloatArray, FloatArray]:
            values = self.model.named(theta)
            rates = rule.rates(
                values, process.within_region(values, process.productivities(values))
            )
            if rule.lost:
                lost = rule.lost.productivities(values, rates[rule.node_rows])
                rates = rates + rule.from_lost(values, lost)
            recorded = self._in_cells(values, rule.cells, rates[rule.node_rows], rule.recorded)
            counts = np.append(0.0, np.cumsum(rule.cells.weights * recorded))
            logs = self._log_recorded(values, rates[rule.event_rows])
            return logs + self._log_magnitudes(values), counts[n_nodes]

        return terms

    def _log_rates(self, values: Values) -> FloatArray:
        return self._log_recorded(values, self.true_rate(values, self.data.counted_times))

    def _log_recorded(self, values: Values, rates: FloatArray) -> FloatArray:
        return np.log(rates) + sum(of_each(values, rates) for of_each in self._chances_of_each)

    @cached_property
    def _chances_of_each(self) -> list[Formula]:
        law = self.model.magnitudes
        return [part.log_chance_of_each(self.data, law) for part in self.model.detection]

    def _in_cells(self, values: Values, cells: Cells, rates: Value, recorded: Formula) -> Value:
        """Return the recorded rate that each node stands for, given the true `rates` there.

        A background may change between the nodes. What they miss of its exact integral is added,
        and recorded in the same share as the rest.
        """
        background, (nodes, weights, begins) = self.model.background, cells
        if not background.varies:
            return recorded(values, rates)
        totals = background.count(values, self.window.start, np.append(begins, self.window.end))
        missed = (totals[1:] - totals[:-1]) / weights - background.rate(values, nodes)
        return recorded(values, rates + LEAST_RATE) * (1 + missed / (rates + LEAST_RATE))


class Rule:
    """A quadrature rule with its formulas. Rates come at the counted events, then at the nodes."""

    def __init__(self, process: Process, cells: Cells) -> None:
        events = process.data.counted_times
        targets = np.append(events, cells.nodes)
        points = _points(process, cells.nodes, cells)
        self.event_rows, self.node_rows = slice(len(events)), slice(len(events), None)
        self.cells, self.floor = cells, points.floor
        is_cut_off = process.triggering.reach < np.inf  # which takes a difference of two sums
        digits = FEW_DIGITS if process.model.is_costly and not is_cut_off else DIGITS
        self.rates = process.rate_at(targets, digits)
        self.recorded = _recorded_rate(process, points)
        self.lost = lost_triggers(process, points, self.recorded)
        if self.lost:
            self.from_lost = self.lost.rate_at(targets, digits)


def _points(process: Process, times: FloatArray, cells: Cells | None = None) -> Points:
    floors = (part.floor(process.data, times) for part in process.model.detection)
    return Points(times, np.zeros(len(times)) + sum(floors), cells)


def _recorded_rate(process: Process, points: Points) -> Formula:
    """Prepare the formula that passes the true rate at the points through each detection part."""
    model = process.model
    steps = [part.recorded_at(process.data, model.magnitudes, points) for part in model.detection]

    def recorded(values: Values, rates: Value) -> Value:
        for step in steps:
            rates = step(values, rates)
        return rates

    return recorded
