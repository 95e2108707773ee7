"""Learning how far a sequence's small events tell the chances of its largest ones.

Each past sequence is forecast from its first hours with its own b-value carried all the way up.
A steeper law above the hinge lowers each hazard, -log(1 - chance), by a known factor. So the law
under which those chances best foretell what came is found without simulating again.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from etaslab.analysis.aftershocks.pooling import WeightedFit, hinge_of, pooled_ensemble
from etaslab.analysis.aftershocks.priors import SequencePrior
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.analysis.aftershocks.simulation import simulate_sequence
from etaslab.analysis.forecast.ensemble import WEEK
from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.inference.result import Fit

GAPS = np.array([1.0, 0.5, 0.0])  # magnitude units under the largest event so far
CHANCES, CAME = ([f"{name}_{gap:g}" for gap in GAPS] for name in ("chance", "came"))
COLUMNS = ["own_b", "own_a_main", "upper_span", *CHANCES, *CAME]
N_CATALOGS = 500
START_SD = np.array([0.2, 0.5])  # how far upper_b and vigour_discount may be from their defaults


def first_week(
    fit: Fit, hours: Sequence, later: Catalog, rng: np.random.Generator
) -> dict[str, float]:
    """Forecast the week after the first `hours` with the fit's own b, and see what came `later`."""
    largest = hours.largest
    levels = (largest - GAPS).round(6).tolist()
    ensemble = pooled_ensemble([WeightedFit(fit, 1.0)], largest, hours.usual_m_max, None, None, rng)
    chances = simulate_sequence(ensemble, N_CATALOGS, [WEEK], 0.0, levels, rng).table["probability"]
    in_week = (later.time > hours.now) & (later.time <= hours.now + WEEK)
    came = later.magnitude[in_week].max(initial=-np.inf) >= np.array(levels) - 1e-9
    own = fit.values["b"], fit.values["a_main"], largest - hinge_of(fit, hours.m0, largest)
    return dict(zip(COLUMNS, np.round([*own, *chances, *came], 6).tolist(), strict=True))


def with_upper_law(prior: SequencePrior, weeks: pd.DataFrame) -> SequencePrior:
    """Give a prior the `upper_b` and `vigour_discount` that best suit rows of `first_week`."""
    b, a_main, span = (weeks[[name]].to_numpy(float) for name in COLUMNS[:3])
    hazards = -np.log1p(-weeks[CHANCES].to_numpy(float).clip(1e-9, 0.999))
    came, above_hinge = weeks[CAME].to_numpy(bool), np.maximum(span - GAPS, 0.0)
    start = np.array([prior.upper_b, prior.vigour_discount])

    def with_values(x: FloatArray) -> SequencePrior:
        return replace(prior, upper_b=float(x[0]), vigour_discount=float(x[1]))

    def loss(x: FloatArray) -> float:
        scaled = hazards * 10 ** ((b - with_values(x).upper_b_for(a_main, span)) * above_hinge)
        log_likelihood = np.where(came, np.log(-np.expm1(-scaled)), -scaled).sum()
        return float(np.sum(((x - start) / START_SD) ** 2) / 2 - log_likelihood)

    return with_values(minimize(loss, start, bounds=[(0.5, 2.0), (0.0, 1.0)]).x.round(3))
