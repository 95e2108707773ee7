"""Notices a network that stayed blind for longer than its fitted detection allows."""

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.dates import format_instant
from etaslab.findings import Finding, warning
from etaslab.models.detection.network import History
from etaslab.models.likelihood.complete import Likelihood

LARGEST_EVENTS = 5
TOO_MANY = 12.0  # events expected where none came; well-fitted real sequences reach 10


def silence_warnings(likelihood: Likelihood, theta: FloatArray) -> list[Finding]:
    """Warn if the model expects many events between a large one and the next on record."""
    data, events = likelihood.data, likelihood.window.events
    times, magnitudes = data.counted_times, events.magnitude[data.counted]
    largest = np.argsort(-magnitudes, kind="stable")[:LARGEST_EVENTS]
    following = np.append(times, data.window.end)[np.searchsorted(times, times[largest], "right")]
    begins = np.minimum(times[largest] + History(data).step, following)  # rounding is no silence
    before, after = np.split(likelihood.compensator(theta, np.append(begins, following)), 2)
    worst = np.argmax(after - before)
    if (expected := (after - before)[worst]) < TOO_MANY:
        return []
    event = largest[worst]
    minutes = 1440 * (following[worst] - times[event])
    sentence = (
        "the detection does not describe how events were lost: none is on record for "
        f"{minutes:,.1f} minutes after the M{magnitudes[event]:.1f} at "
        f"{format_instant(times[event], events.dated)}, where it expects {expected:,.0f}. A long "
        "coda or an outage does that. c is then likely too large, and the intervals too narrow"
    )
    return [warning("long-silence", sentence, "try a higher --m0, and do not rely on c")]
