"""The Omori law as a mixture of exponentials, whose rates do not depend on its parameters.

    (1 + t/c)^-p = integral of (r c)^p exp(-r c) / Gamma(p) * exp(-r t) dr / r

The trapezoid rule in x, with r = exp(x - exp(-x)) / reach, converges geometrically. The idea of
turning the law into recursions goes back to Ogata, Matsu'ura and Katsura (1993).
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import digamma

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.numerics.autodiff import Value, plain, record
from etaslab.numerics.exponential_sums import DIGITS, Exponentials

P_RANGE = (0.05, 100.0)
LANES = 16  # rates come in multiples of this, so that vector loops have no remainder
FLAT_BELOW = -2.9  # for smaller x, exp(-r t) is 1 to nine digits, so one zero rate serves them all
LOWEST_NODE = -6.5


class PowerLaw(NamedTuple):
    """The function g(t) = (1 + t/c)^-p exp(-fade t), with t in days."""

    c: Value
    p: Value
    fade: Value = 0.0

    def at(self, lags: Value) -> Value:
        return np.exp(-self.p * np.log1p(lags / self.c) - self.fade * lags)

    def as_exponentials(self, span: float, digits: int = DIGITS) -> Exponentials:
        """Return a mixture that equals g to so many digits, for lags of up to `span` days."""
        c, p = plain(self.c), plain(self.p)
        ladder = rate_ladder(c, p, span, digits)
        weights = record(ladder.weights(c, p), self[:2], lambda g: list(ladder.slopes(c, p) @ g))
        return Exponentials(weights, ladder.rates, self.fade)

    def after(self, lag: float) -> tuple[Value, "PowerLaw"]:
        """Return a factor and a function whose product at t is g(lag + t)."""
        return self.at(lag), PowerLaw(self.c + lag, self.p, self.fade)

    def quadrature_scales(self) -> tuple[float, float]:
        """Return the c and p of an untapered Omori law that is as hard to integrate numerically."""
        c, p, fade = map(plain, self)
        return (min(c, 1 / fade), max(p, 3.0)) if fade else (c, p)


@dataclass(frozen=True, eq=False)
class RateLadder:
    """Decay rates per day, which the right weights turn into an Omori law."""

    rates: FloatArray
    log_nodes: FloatArray
    log_spacing: FloatArray

    def weights(self, c: float, p: float) -> FloatArray:
        log_rc = self.log_nodes + math.log(c)
        return self._merge_flat(self._node_weights(log_rc, p))

    def slopes(self, c: float, p: float) -> FloatArray:
        """Return the weights' derivatives, in one row by c and one by p."""
        log_rc = self.log_nodes + math.log(c)
        factors = (p - np.exp(log_rc)) / c, log_rc - digamma(p)
        weights = self._node_weights(log_rc, p)
        return np.array([self._merge_flat(weights * each) for each in factors])

    def _node_weights(self, log_rc: FloatArray, p: float) -> FloatArray:
        return np.exp(p * log_rc - np.exp(log_rc) + self.log_spacing - math.lgamma(p))

    def _merge_flat(self, values: FloatArray) -> FloatArray:
        zero_rate = len(values) - len(self.rates)
        values[zero_rate] += values[:zero_rate].sum()
        return values[zero_rate:]


def rate_ladder(c: float, p: float, span: float, digits: int = DIGITS) -> RateLadder:
    """Choose rates that serve lags of up to `span` days. Nearby parameters get the same rates."""
    if not (P_RANGE[0] <= p <= P_RANGE[1] and 1e-30 < c / span < 1e30):
        raise InputError(f"c = {c:g} and p = {p:g} are out of range; p must lie in {P_RANGE}")
    p_ceiling = 1.5 * 2.0 ** max(math.ceil(math.log2(p / 1.5)), 0)
    reach = span * 4.0 ** max(math.ceil(math.log(c / span, 4)), 0)
    step = _step(p_ceiling, digits)
    fastest = (22 + 2.2 * p_ceiling) * reach / c
    n_rates = LANES * math.ceil(((math.log(fastest) - FLAT_BELOW) / step + 2) / LANES)
    return _rate_ladder(step, reach, n_rates)


def _step(p: float, digits: int) -> float:
    """Keep the trapezoid rule's error, 2 |Gamma(p + 2 pi i / step)| / Gamma(p), within digits."""
    return 2 * math.pi / (11.8 - 1.4 * (9 - digits) + 4.6 * math.sqrt(p) + 0.1 * p)


@lru_cache(maxsize=256)
def _rate_ladder(step: float, reach: float, n_rates: int) -> RateLadder:
    n_flat = math.ceil((FLAT_BELOW - LOWEST_NODE) / step)
    x = FLAT_BELOW + step * np.arange(-n_flat, n_rates)
    log_nodes = x - np.exp(-x) - math.log(reach)
    rates = np.exp(log_nodes[n_flat:])
    rates[0] = 0.0
    return RateLadder(rates, log_nodes, np.log(step * (1 + np.exp(-x))))
