"""The likelihood of a catalog that misses events."""

from functools import partial

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.models.autodiff import Value, plain
from etaslab.models.decay.decay import Shape
from etaslab.models.detection.detection import LostEvents, Points
from etaslab.models.detection.quadrature import Quadrature
from etaslab.models.likelihood import Likelihood
from etaslab.models.process import Process
from etaslab.models.protocol import Rate, Values


class IncompleteLikelihood(Likelihood):
    """The sum of log(true rate * chance of detection), less the recorded rate's integral.

    In space, what lost events trigger is spread as the rest of the rate is at that time.
    """

    def __init__(self, process: Process) -> None:
        super().__init__(process)
        start, end, parts = self.window.start, self.window.end, self.model.detection
        breaks = [
            process.times + self.model.decay.reach,
            *(part.breaks(self.data) for part in parts),
        ]
        edges = np.unique(np.concatenate([[start, end], *breaks]).clip(start, end))
        finest = min(filter(None, (part.finest_lag(self.data) for part in parts)), default=None)
        self._quadrature = Quadrature(process.times, edges, partial(_Rule, process), finest)
        self._log_chances = [part.log_chances(self.data, self.model.magnitudes) for part in parts]

    def formula(self, values: Values) -> Value:
        process, rule = self.process, self._rule(values)
        sizes, n = process.sizes(values), len(process.data.counted_times)
        rates = rule.rates(values, process.strengths(values, sizes))
        total = process.log_rates(values, sizes, rates[:n])
        if rule.lost:
            more = rule.from_lost(
                values, self._lost_sizes(values, rule.lost, rates[n + rule.lost.rows])
            )
            total = total + np.log1p(more[:n] / rates[:n]).sum()
            rates = rates + more
        for log_chances in self._log_chances:
            total = total + log_chances(values, rates[:n])
        return total - rule.weights @ rule.recorded(values, rates[n:])

    def intensity(self, theta: FloatArray, times: FloatArray) -> FloatArray:
        return self._recorded(self.model.named(theta), times)

    def compensator(self, theta: FloatArray, times: FloatArray) -> FloatArray:
        values = self.model.named(theta)
        rate, shape = partial(self._recorded, values), self.model.decay.shape(values)
        return self._quadrature.cumulative(rate, times, shape)

    def background_probability(self, theta: FloatArray) -> FloatArray:
        values, times = self.model.named(theta), self.process.data.counted_times
        growth = 1 + self._from_lost(values, times) / self.process.rate(values, times)
        return super().background_probability(theta) / growth

    def _recorded(
        self, values: Values, times: FloatArray, weights: FloatArray | None = None
    ) -> FloatArray:
        rates = self.process.rate(values, times) + self._from_lost(values, times)
        return _recorder(self.process, times, weights)(values, rates)

    def _rule(self, values: Values) -> "_Rule":
        return self._quadrature.for_shape(Shape(*map(plain, self.model.decay.shape(values))))

    def _lost_sizes(self, values: Values, lost: LostEvents, rates: Value) -> Value:
        """Their expected productivity, which makes up for one generation."""
        beta = self.model.magnitudes.beta(values, self.data.sample)
        per_event = self.model.productivity.partial_mean(values, beta, lost.low, lost.span)
        return lost.days * rates * per_event

    def _from_lost(self, values: Values, times: FloatArray) -> FloatArray | float:
        if not (rule := self._rule(values)).lost:
            return 0.0
        sources = rule.nodes[rule.lost.rows]
        sizes = self._lost_sizes(values, rule.lost, self.process.rate(values, sources))
        return self.model.decay.summer(sources, times)(values, sizes)


class _Rule:
    """A quadrature rule. Rates are computed at the counted events, and then at its nodes."""

    def __init__(self, process: Process, nodes: FloatArray, weights: FloatArray) -> None:
        self.nodes, self.weights, model = nodes, weights, process.model
        targets = np.append(process.data.counted_times, nodes)
        self.rates, self.recorded = process.rate_at(targets), _recorder(process, nodes, weights)
        found = (part.lost_events(process.data, nodes, weights) for part in model.detection)
        self.lost = next(filter(None, found), None)
        if self.lost:
            self.from_lost = model.decay.summer(nodes[self.lost.rows], targets, process.threads)


def _recorder(process: Process, times: FloatArray, weights: FloatArray | None) -> Rate:
    model, data = process.model, process.data
    floor = np.zeros(len(times)) + sum(part.floor(data, times) for part in model.detection)
    points = Points(times, floor, weights, data.window.start)
    steps = [part.recorded_at(data, model.magnitudes, points) for part in model.detection]

    def recorded(values: Values, rates: Value) -> Value:
        for step in steps:
            rates = step(values, rates)
        return rates

    return recorded
