"""The posterior of the number of events in a fit's window (Serafini 2022)."""

import numpy as np
import pandas as pd
from scipy.special import gammaln, xlogy

from etaslab.arrays import FloatArray
from etaslab.inference.result import Fit


def expected_count(fit: Fit) -> FloatArray:
    """Return the expected number of events in a fit's window, at each of its draws.

    Args:
        fit: The fit whose intensity is integrated over its window.
    """
    fit = Fit.of(fit)
    distinct, which = np.unique(fit.draws, axis=0, return_inverse=True)
    end = np.array([fit.window.end])
    return np.array([fit.likelihood.compensator(theta, end)[0] for theta in distinct])[which]


def count_distribution(expected: FloatArray) -> pd.DataFrame:
    """Return the posterior of each count's Poisson probability, exp(-L) L^n / n! (Serafini 2022).

    Args:
        expected: Draws of the expected number of events L, as from `expected_count`.

    Returns:
        A row per `count` n, with its probability's `mean`, `sd`, `q2.5`, `q50` and `q97.5`.
    """
    low, high = np.quantile(expected, [0.001, 0.999])
    ends = np.linspace(max(low - 5 * low**0.5, 0), high + 5 * high**0.5 + 5, 1000)
    counts = np.unique(ends.astype(int))
    chance = np.exp(xlogy(counts, expected[:, None]) - expected[:, None] - gammaln(counts + 1))
    quantiles = np.quantile(chance, [0.025, 0.5, 0.975], axis=0)
    columns = {"mean": chance.mean(axis=0), "sd": chance.std(axis=0)}
    columns |= dict(zip(["q2.5", "q50", "q97.5"], quantiles, strict=True))
    return pd.DataFrame(columns, pd.Index(counts, name="count"))
