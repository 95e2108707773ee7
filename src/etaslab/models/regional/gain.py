"""A factor on the rate, which rises when more events come than were expected."""

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Parameter, Part, Values
from etaslab.numerics.autodiff import Value, plain, record
from etaslab.numerics.jit import kernel

MEMORIES = {"w_fast": 8.0, "w_slow": 80.0}  # in expected events


class SurpriseGain(Part):
    """gain = (1 + w_fast y_8 + w_slow y_80) / (1 + w_fast + w_slow).

    y_h is the sum over earlier events of exp(-z / h) / h, where z is the number of events that the
    rate without its gain has expected since. So y is about 1 while events come as expected. Counted
    in z, the events are a Hawkes process that dies out, and so the gain cannot run away.
    """

    slot = "gain"
    parameters = tuple(Parameter(name, may_equal_minimum=True) for name in MEMORIES)

    def shares(self, values: Values) -> list[Value]:
        """Return the weights of the constant and of each memory, which add up to 1."""
        whole = 1 + values["w_fast"] + values["w_slow"]
        return [1 / whole, *(values[name] / whole for name in MEMORIES)]

    def over_gaps(
        self, values: Values, expected: Value, ends_in_event: FloatArray
    ) -> tuple[Value, Value, FloatArray]:
        """Follow the gain through gaps, in each of which so many events were `expected` without it.

        Returns:
            The gain at each gap's end, the events expected with it, and each y after the last gap.
        """
        steady, *shares = self.shares(values)
        gain, count, last = steady, steady * expected, []
        for share, memory in zip(shares, MEMORIES.values(), strict=True):
            lost = -np.expm1(expected * (-1 / memory))
            levels = _fading_sums(1 - lost, ends_in_event / memory)
            at_start = share * levels[:-1]
            faded = at_start * lost
            gain, count = gain + at_start - faded, count + memory * faded
            last.append(plain(levels)[-1])
        return gain, count, np.array(last)

    def weak_priors(self, window: Window) -> dict[str, str]:
        return dict.fromkeys(MEMORIES, "lognormal(0.5, 1.2)")

    def axes(self, data: Observations) -> dict[str, Axis]:
        return dict.fromkeys(MEMORIES, Axis(1e-3, 50.0))

    def starts(self, data: Observations) -> list[dict[str, float]]:
        return [dict.fromkeys(MEMORIES, 2.0)]


def _fading_sums(kept: Value, added: FloatArray) -> Value:
    """Return y, where y[0] = 1 and y[j + 1] = kept[j] y[j] + added[j]."""
    levels = _recur(plain(kept), added, 1.0)

    def pull_back(g: FloatArray) -> list[FloatArray]:
        adjoint = _recur(plain(kept)[::-1].copy(), g[-2::-1].copy(), g[-1])[::-1]
        return [adjoint[1:] * levels[:-1]]

    return record(levels, [kept], pull_back)


@kernel
def _recur(kept: FloatArray, added: FloatArray, first: float) -> FloatArray:
    levels = np.empty(len(kept) + 1)
    levels[0] = first
    for j in range(len(kept)):
        levels[j + 1] = kept[j] * levels[j] + added[j]
    return levels
