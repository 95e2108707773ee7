"""The likelihood of a catalog in which every event was recorded."""

from collections.abc import Callable

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.models.likelihood.process import Process
from etaslab.models.protocol import Values
from etaslab.numerics.autodiff import Value, differentiate


class Likelihood:
    """log L = sum over events of log(rate) - integral of the rate over the window (Ogata 1988).

    All that does not depend on the parameters is computed once. Several threads may evaluate it at
    the same time, and their number does not change a result. `theta` is an array of all the model's
    parameters in their order, and times are in days.
    """

    def __init__(self, process: Process) -> None:
        self.process, self.model, self.data = process, process.model, process.data
        self.window, self.counted = process.window, process.data.counted

    def formula(self, values: Values) -> Value:
        process = self.process
        productivities = process.productivities(values)
        expected = process.background_count(values) + process.triggered_count(
            values, productivities
        )
        return process.sum_of_log_rates(values, productivities) - expected

    def log_likelihood(self, values: Values) -> Value:
        """Evaluate the formula, and add the magnitudes' log-density if the model scores them."""
        if not self.model.scores_magnitudes:
            return self.formula(values)
        return self.formula(values) + self.model.magnitudes.log_density(values, self.data.sample)

    def value(self, theta: FloatArray) -> float:
        return float(self.log_likelihood(self.model.named(theta)))

    def value_and_gradient(self, theta: FloatArray) -> tuple[float, FloatArray]:
        value, gradient = differentiate(self.log_likelihood, self.model.named(theta))
        return value, np.array(gradient)

    def intensity(self, theta: FloatArray, times: FloatArray) -> FloatArray:
        """Return the rate of counted events per day at `times`, given the events before each."""
        return self.process.rate(self.model.named(theta), times)

    def log_densities(self, theta: FloatArray) -> FloatArray:
        """Return the log of the rate at each counted event, per day and unit of magnitude."""
        values = self.model.named(theta)
        return self._log_rates(values) + self._log_magnitudes(values)

    def by_event(self, near: FloatArray) -> Callable[[FloatArray], tuple[FloatArray, FloatArray]]:
        """Prepare the log-likelihood's terms, as a smooth function of a `theta` that is `near`.

        It gives the `log_densities`, and the compensator at each counted event and at the end.
        """
        times = np.append(self.data.counted_times, self.window.end)
        return lambda theta: (self.log_densities(theta), self.compensator(theta, times))

    def _log_magnitudes(self, values: Values) -> FloatArray:
        sample = self.data.sample
        beta = self.model.magnitudes.beta(values, sample)
        return np.log(beta) - beta * sample.above_lowest_edge

    def _log_rates(self, values: Values) -> FloatArray:
        return np.log(self.process.rate(values, self.data.counted_times))

    def compensator(self, theta: FloatArray, times: FloatArray) -> FloatArray:
        """Integrate the intensity from the window's start to each of `times`."""
        return self.process.cumulative(self.model.named(theta), times)

    def background_probability(self, theta: FloatArray) -> FloatArray:
        """Return each counted event's probability that no earlier event triggered it."""
        values = self.model.named(theta)
        return self.process.local_background(values) * self.chance_per_rate(values)

    def chance_per_rate(self, values: Values) -> FloatArray:
        """Return what turns a cause's rate at each counted event into its chance of being it."""
        total = self.process.local_background(values) + self.process.local_triggered(values)
        return (1 - self.lost_parent_probability(values)) / np.maximum(total, 1e-300)

    def lost_parent_probability(self, values: Values) -> FloatArray:
        """Return each counted event's probability that its parent went unrecorded."""
        return np.zeros(len(self.data.counted_times))

    def completeness(self, theta: FloatArray) -> FloatArray:
        """Return the magnitude at which half of all events are recorded, just before each event.

        It is never below m0.
        """
        return self.data.levels

    def unrecorded(self, theta: FloatArray) -> Catalog | None:
        """Return events that trigger as the lost ones would, if the model makes up for those."""
        return None

    def b_value(self, values: Values) -> Value:
        """Return the Gutenberg-Richter b-value that goes with these parameter values."""
        return self.model.magnitudes.b_value(values, self.data.sample)

    def start_with_productivity(self, guess: dict[str, float]) -> dict[str, float]:
        """Add to a guess the productivity at which it expects as many events as there are."""
        process, terms = self.process, self.model.triggering.terms

        def scaled(factor: float) -> dict[str, float]:
            by_term = [(term.suffix, term.productivity.scaled(factor)) for term in terms]
            return guess | {key + suffix: x for suffix, own in by_term for key, x in own.items()}

        values = self.model.with_fixed(scaled(1.0))
        n_events = self.data.mean_rate * self.window.duration
        unexplained = max(n_events - process.background_count(values), 0.1 * n_events)
        triggered = process.triggered_count(values, process.productivities(values))
        by_one_event = self.model.branching_ratio_of(values, 1.0, 0.0, self.window.duration)
        return scaled(unexplained / float(max(triggered, by_one_event, 1e-100)))
