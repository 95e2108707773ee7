"""The limits of the residual checks, against catalogs that are simulated and fitted one by one."""

import numpy as np
import pytest

from etaslab import Catalog, make_model, select_window
from etaslab.analysis.residuals import residuals_at


def test_a_fit_that_leans_on_its_prior_absorbs_only_part_of_the_scatter():
    """A Poisson rate has a gamma prior that is worth as many events as the day's catalog."""
    rng, n, days = np.random.default_rng(0), 2000, np.linspace(0, 1, 1001)[1:]
    true_rates = rng.gamma(n, size=(4000, 1))
    counts = rng.poisson(true_rates / 1000, (4000, 1000)).cumsum(axis=1)
    fitted_rates = (n + counts[:, -1:]) / 2
    largest = np.abs(counts - fitted_rates * days).max(axis=1)

    window, theta = select_window(Catalog(rng.random(n)), start=0, end=1), np.array([n, 0.0, 1.0])
    draws = np.tile(theta, (4000, 1))
    draws[:, 0] = rng.gamma(2 * n, 1 / 2, 4000)
    result = residuals_at(make_model("exponential").likelihood(window), window, theta, draws)
    assert result.martingale.limit == pytest.approx(np.quantile(largest, 0.95), rel=0.09)
