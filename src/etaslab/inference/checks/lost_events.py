"""Whether magnitudes rise with the rate, which in a complete catalog they do not."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from etaslab.arrays import FloatArray
from etaslab.findings import Finding, warning
from etaslab.models.likelihood.complete import Likelihood

BUSIEST = 20
FALSE_ALARMS = 0.01
SECOND_LOOK = 10  # a second test must be so many times as sure, to add few false alarms


class BusyTimes(NamedTuple):
    """The magnitudes at the busiest times and at the others, and the test of their difference."""

    busy: FloatArray
    others: FloatArray
    p_value: float
    when: str

    @property
    def lose_events(self) -> bool:
        return self.p_value < FALSE_ALARMS

    def __str__(self) -> str:
        return (
            f"{len(self.busy):,} events {self.when} have a median magnitude of "
            f"{np.median(self.busy):.2f}, and the others of {np.median(self.others):.2f} "
            f"(p-value {self.p_value:.1g})"
        )


def busy_times(likelihood: Likelihood, theta: FloatArray) -> BusyTimes | None:
    """Test the events at the highest rates, and those just after the largest event.

    Where very many are lost, the fitted rate is not high after it, so only the second shows them.
    """
    events, counted = likelihood.window.events, likelihood.counted
    times, magnitudes = events.time[counted], events.magnitude[counted]
    if len(magnitudes) < 2 * BUSIEST or not np.ptp(magnitudes) > 0:
        return None
    rates, tests = likelihood.intensity(theta, times), []
    order = np.argsort(-rates, kind="stable")
    rates = np.minimum(rates, rates[order[BUSIEST - 1]])  # so that no few events decide
    if np.ptp(rates) > 0.01 * rates.max():
        busy, others = np.split(magnitudes[order], [max(BUSIEST, len(order) // 20)])
        tests.append(BusyTimes(busy, others, _p_value(rates, magnitudes), "at the busiest times"))
    largest = magnitudes.argmax()
    is_next = np.isin(np.arange(len(times)) - largest, np.arange(BUSIEST // 2) + 1)
    if is_next.sum() == BUSIEST // 2:
        p_value = min(SECOND_LOOK * _p_value(is_next, magnitudes), 1.0)
        when = f"that follow the M{magnitudes[largest]:.1f}"
        tests.append(BusyTimes(magnitudes[is_next], magnitudes[~is_next], p_value, when))
    return min(tests, key=lambda test: test.p_value, default=None)


def _p_value(covariate: np.ndarray, magnitudes: FloatArray) -> float:
    """Test for a positive correlation with the magnitudes' ranks."""
    _, levels, counts = np.unique(magnitudes, return_inverse=True, return_counts=True)
    r = np.corrcoef(covariate, (counts.cumsum() - counts / 2)[levels])[0, 1]
    freedom = len(magnitudes) - 2
    return float(stdtr(freedom, -r * np.sqrt(freedom / max(1 - r**2, 1e-300))))


def lost_event_warnings(likelihood: Likelihood, theta: FloatArray) -> list[Finding]:
    model = likelihood.model
    if model.misses_events or model.adapts or not model.needs_magnitudes:
        return []
    if not ((test := busy_times(likelihood, theta)) and test.lose_events):
        return []
    sentence = f"small events seem to go unrecorded, which makes alpha too low: the {test}"
    return [warning("lost-events", sentence, "fit again with --detection auto, or a higher --m0")]
