"""The likelihood of a catalog that misses events."""

from functools import partial

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.models.autodiff import Value, plain
from etaslab.models.decay.decay import Shape
from etaslab.models.detection.detection import LostEvents
from etaslab.models.detection.quadrature import Quadrature, cumulative_integral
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
        self._edges = np.unique(np.concatenate([[start, end], *breaks]).clip(start, end))
        self._quadrature = Quadrature(process.times, self._edges, partial(_Rule, process))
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
        if self.model.scores_magnitudes:
            total = total + self.model.magnitudes.log_density(values, self.data.sample)
        return total - rule.weights @ rule.recorded(values, rates[n:])

    def intensity(self, theta: FloatArray, times: FloatArray) -> FloatArray:
        values = self.model.named(theta)
        rates = self.process.rate(values, times) + self._from_lost(values, times)
        return _recorder(self.process, times)(values, rates)

    def compensator(self, theta: FloatArray, times: FloatArray) -> FloatArray:
        shape, rate = (
            self.model.decay.shape(self.model.named(theta)),
            partial(self.intensity, theta),
        )
        return cumulative_integral(rate, self.process.times, self._edges, times, shape)

    def background_probability(self, theta: FloatArray) -> FloatArray:
        values, times = self.model.named(theta), self.process.data.counted_times
        growth = 1 + self._from_lost(values, times) / self.process.rate(values, times)
        return super().background_probability(theta) / growth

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
        self.rates, self.recorded = process.rate_at(targets), _recorder(process, nodes)
        found = (part.lost_events(process.data, nodes, weights) for part in model.detection)
        self.lost = next(filter(None, found), None)
        if self.lost:
            self.from_lost = model.decay.summer(nodes[self.lost.rows], targets, process.threads)


def _recorder(process: Process, times: FloatArray) -> Rate:
    model = process.model
    steps = [part.recorded_at(process.data, model.magnitudes, times) for part in model.detection]

    def recorded(values: Values, rates: Value) -> Value:
        for step in steps:
            rates = step(values, rates)
        return rates

    return recorded
