"""Whether a fit depends on its smallest magnitude, m0. If the model is right, alpha does not."""

import math
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from etaslab.errors import InputError
from etaslab.inference.fitting import fit as fit_model
from etaslab.inference.result import Fit

STEP, STEPS, HIGHEST = 0.25, 3, 3.0  # in magnitude
FEWEST_EVENTS = 100
MOST_EVENTS, MOST_WHERE_COSTLY = 20_000, 2000
MATERIAL_SHIFT = 0.3  # in alpha; over three magnitude units, a factor of 2.5 in aftershocks
BEYOND_CHANCE = 1.8  # standard deviations


def alpha_by_cutoff(fit: Fit) -> pd.DataFrame:
    """Fit the model again at a few higher m0, and return `alpha` and its `sd` for each m0.

    The column `moved` says whether it differs from the fit's own by enough to matter, and by more
    than chance. Cut-offs that leave too many events for a quick fit are passed over.
    """
    is_costly = fit.model.has_places or fit.model.misses_events
    most, events = MOST_WHERE_COSTLY if is_costly else MOST_EVENTS, fit.window.events
    own, own_sd = fit.summary.loc["alpha", ["q50", "sd"]].fillna(0.0)
    rows: dict[float, dict[str, float]] = {}
    for step in range(1, round(HIGHEST / STEP) + 1):
        m0 = round(fit.window.m0 + step * STEP, 6)
        window = replace(fit.window, events=events.subset(events.magnitude >= m0), m0=m0)
        n_counted = (fit.likelihood.counted & (events.magnitude >= m0)).sum()
        if n_counted < FEWEST_EVENTS or len(rows) == STEPS:
            break
        if window.n_events <= most:
            with suppress(InputError):
                refit = fit_model(window, fit.model, "mle", seed=fit.seed)
                alpha, sd = refit.summary.loc["alpha", ["estimate", "sd"]]
                # The fits share events, so their variances subtract (Hausman 1978).
                sd_of_shift = math.sqrt(max(sd**2 - own_sd**2, sd**2 / 4))
                moved = abs(alpha - own) > max(BEYOND_CHANCE * sd_of_shift, MATERIAL_SHIFT)
                rows[m0] = {"alpha": alpha, "sd": sd, "moved": moved and refit.converged}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["alpha", "sd", "moved"])
