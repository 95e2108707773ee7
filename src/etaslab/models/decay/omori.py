"""The Omori law."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.models.decay.decay import Decay
from etaslab.models.decay.omori_integrals import omori_integrals, omori_integrals_and_gradients
from etaslab.models.decay.power_law import PowerLaw
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Parameter, Values
from etaslab.numerics.autodiff import Value, is_tracked, plain, record


class Omori(Decay):
    """g(t) = (1 + t/c)^-p (Utsu 1961).

    It is the mixture of exponentials whose rates have a gamma distribution; see `power_law.py`. Its
    integral and its random lags have closed forms, which are quicker than the mixture's.
    """

    parameters: tuple[Parameter, ...] = (
        Parameter("c", "day", plausible=(0.0, 10.0)),
        Parameter("p", plausible=(0.3, 3.0)),
    )

    def law(self, values: Values) -> PowerLaw:
        return PowerLaw(values["c"], values["p"])

    def at(self, values: Values, lags: Value) -> Value:
        return self.law(values).at(lags)

    def integral(self, values: Values, begin: Value, end: Value) -> Value:
        c, p = values["c"], values["p"]
        if is_tracked(c, p):
            mass, by_c, by_p = omori_integrals_and_gradients(begin, end, plain(c), plain(p))
            return record(mass, [c, p], lambda g: (g @ by_c, g @ by_p))
        if isinstance(c, float) and isinstance(p, float) and isinstance(begin, np.ndarray):
            return omori_integrals(begin, end, c, p)  # many times quicker
        return omori_mass(begin, end, c, p)

    def draw_lags(
        self, values: Values, begin: FloatArray, end: FloatArray, rng: np.random.Generator
    ) -> FloatArray:
        return draw_lags(begin, end, values["c"], values["p"], rng)

    def weak_priors(self, window: Window) -> dict[str, str]:
        """Two standard deviations take c from 7e-5 to 1.5 days, and p from 0.6 to 2."""
        return {"c": "lognormal(-4.6, 2.5)", "p": "lognormal(0.1, 0.3)"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        return {"c": Axis(1e-8 / data.mean_rate, 10 * data.window.duration), "p": Axis(0.2, 10.0)}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        """The guesses put c among the shorter gaps between the catalog's events."""
        short, typical = data.gap_quantiles
        guesses = (3 * short, 1.1), (3 * typical, 1.3), (0.1 * short, 1.1)
        return [{"c": c, "p": p} for c, p in guesses]


def omori_decay(lag: ArrayLike, c: ArrayLike, p: ArrayLike) -> FloatArray:
    return np.power(1 + np.divide(lag, c), np.negative(p))


def omori_mass(begin: ArrayLike, end: ArrayLike, c: ArrayLike, p: ArrayLike) -> FloatArray:
    """Integrate (1 + t/c)^-p between two lags in days, of which the later may be infinite."""
    q = np.subtract(1.0, p)
    length = np.log1p(np.subtract(end, begin) / np.add(c, begin))
    with np.errstate(invalid="ignore", divide="ignore"):
        whole_tail = np.where(q < 0, -1 / q, np.inf)
        factor = np.where(np.isinf(length), whole_tail, length * exprel(q * length))
    return c * np.exp(q * np.log1p(np.divide(begin, c))) * factor


def draw_lags(
    begin: FloatArray, end: FloatArray, c: Value, p: Value, rng: np.random.Generator
) -> FloatArray:
    """Draw a lag in days between each `begin` and its `end`, by inverting the integral."""
    length = np.log1p((end - begin) / (c + begin))
    q = np.where(p == 1, 1e-100, 1 - p)  # so small that the formula gives its limit
    log_lag = np.log1p(rng.random(len(begin)) * np.expm1(q * length)) / q
    return np.minimum(begin + (c + begin) * np.expm1(log_lag), end)
