"""The inner loops: one multiply-add per time and decay rate.

`decay[j, k]` is how much exponential `k` falls between times `j - 1` and `j`. `fading[j]`, if
given, is a further fall that all share. `state` carries them from one block of times to the next.
"""

from etaslab.arrays import FloatArray
from etaslab.models.jit import kernel
from etaslab.models.vector_math import exp

# Together these keep every product far above the subnormal range, where arithmetic is slow.
DEEPEST_DECAY = 250.0
FAINTEST_SOURCE = 1e-150


@kernel
def fill_decay(gaps: FloatArray, rates: FloatArray, decay: FloatArray) -> None:
    for j in range(len(gaps)):
        gap = gaps[j]
        for k in range(len(rates)):
            exponent = gap * rates[k]
            decay[j, k] = exp(-(exponent if exponent < DEEPEST_DECAY else DEEPEST_DECAY))


@kernel
def sweep(
    decay: FloatArray,
    fading: FloatArray | None,
    sources: FloatArray,
    weights: FloatArray,
    state: FloatArray,
    out: FloatArray,
) -> None:
    """`out[j]` becomes the sum of the earlier sources, each weighted by the law of its lag."""
    for j in range(len(sources)):
        source = sources[j] + FAINTEST_SOURCE
        total, fall = 0.0, 1.0 if fading is None else fading[j]
        for k in range(len(weights)):
            level = state[k] * (decay[j, k] * fall)
            total += weights[k] * level
            state[k] = level + source
        out[j] = total


@kernel
def sweep_with_moments(
    decay: FloatArray,
    fading: FloatArray | None,
    sources: FloatArray,
    weights: FloatArray,
    state: FloatArray,
    out: FloatArray,
    probes: FloatArray,
    moments: FloatArray,
) -> None:
    """As `sweep`, and add to `moments` the derivative of `probes @ out` by each weight."""
    for j in range(len(sources)):
        source, probe = sources[j] + FAINTEST_SOURCE, probes[j]
        total, fall = 0.0, 1.0 if fading is None else fading[j]
        for k in range(len(weights)):
            level = state[k] * (decay[j, k] * fall)
            total += weights[k] * level
            moments[k] += probe * level
            state[k] = level + source
        out[j] = total
