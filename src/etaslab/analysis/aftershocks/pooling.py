"""The parameters and magnitudes that a sequence's catalogs are simulated from.

A few vigorous hours allow a branching ratio above 1. Carried up to the maximum magnitude, that
would give a small swarm endless great earthquakes, so the triggering of simulated events is damped.
"""

from dataclasses import asdict, dataclass, field, replace
from typing import NamedTuple

import numpy as np

from etaslab.analysis.forecast.draws import Draws
from etaslab.analysis.forecast.ensemble import USUAL_CATALOGS, YEAR, Ensemble
from etaslab.analysis.forecast.magnitude_law import SequenceMagnitudes
from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.magnitudes import LN10, lowest_bin
from etaslab.inference.result import Fit
from etaslab.models.productivity.large_events import SequenceProductivity
from etaslab.models.protocol import Values

POOLED_DRAWS = 4000
LEAST_KEPT = 0.1  # of the draws
MAX_EVENTS = 200_000  # in one catalog
UNDER_LARGEST = 1.5  # magnitude units; events closer to the largest are never left to proxies
HIGHEST_RATIO = 0.9  # direct aftershocks in a year, per event up to the largest so far
TAIL_SHARE = 0.5  # of what that leaves under 1, the most that larger events may add
MODEL_ERROR_SD = 0.2  # in log10 of the rate; real sequences depart from any fitted law


class WeightedFit(NamedTuple):
    fit: Fit
    weight: float


@dataclass(frozen=True)
class DampedProductivity(SequenceProductivity):
    """A productivity whose simulated events trigger less, by each draw's factor `damping`.

    Above the largest magnitude so far, the factor is the draw's `tail_damping`. Productivity grows
    with magnitude no faster than the events of the `law` grow rare.
    """

    law: SequenceMagnitudes = field(kw_only=True)

    def random_factors(
        self, values: Values, excess: FloatArray, rng: np.random.Generator
    ) -> FloatArray:
        magnitudes = self.law.m0 + excess
        is_larger = magnitudes > self.law.corner + 1e-9
        damping = np.where(is_larger, values["tail_damping"], values["damping"])
        slowing = self.law.slowing(magnitudes, values["b"])
        return np.multiply(damping, slowing) * super().random_factors(values, excess, rng)


def pooled_ensemble(
    fits: list[WeightedFit],
    largest: float,
    m_max: float,
    upper: tuple[float, float] | None,
    tail_b: float | None,
    rng: np.random.Generator,
) -> Ensemble:
    """Pool the draws of several fits by their weights. The first fit gives the model and window.

    `upper` is a hinge, and the b-value from there up to the `largest` magnitude so far. Larger
    events have `tail_b`. For None, either b-value is the fit's.
    """
    fit = fits[0].fit
    kept = [_subcritical_draws(each.fit, largest) for each in fits]
    pooled = [
        each.draws[np.resize(rng.permutation(rows), round(weight * POOLED_DRAWS))]
        for (each, weight), rows in zip(fits, kept, strict=True)
    ]
    values = fit.model.named(np.concatenate(pooled))
    values["b_value"] = values["b"]
    b, lowest = float(np.median(values["b"])), fit.lowest_magnitude
    corner, width = max(largest, lowest), fit.diagnostics.get("magnitude_bin") or 0.0
    hinge, upper_b = upper or (corner, b)
    law = SequenceMagnitudes(
        fit.window.m0,
        b,
        m_max,
        width,
        lowest,
        hinge=min(lowest + float(lowest_bin(max(hinge - lowest, 0.0), width)), corner),
        upper_b=upper_b,
        corner=corner,
        tail_b=tail_b or b,
        floor=lowest,
        highest_floor=corner - UNDER_LARGEST,
    )
    draws = Draws(values, dying_out=len(kept[0]) / len(fit.draws), only_those=True)
    ensemble = Ensemble(fit, fit.model, USUAL_CATALOGS, law, draws, MAX_EVENTS)
    if not isinstance(fit.model.productivity, SequenceProductivity):
        return ensemble  # Reasenberg-Jones is kept as the USGS issues it
    return _damp(ensemble, fit.model.productivity, law, rng)


def hinge_of(fit: Fit, m0: float, largest: float) -> float:
    """Return the magnitude up to which the fit's b holds, in a catalog that is complete from `m0`.

    It is halfway up the magnitudes that were fitted, so most of the events lie under it.
    """
    return (min(max(fit.window.m0, m0), largest) + largest) / 2


def _subcritical_draws(fit: Fit, largest: float) -> IntArray:
    """Return the draws with a branching ratio up to 1 below `largest`, or the lowest tenth."""
    values = fit.named_draws
    ratios = fit.model.branching_ratio_of(values, values["b"], largest - fit.window.m0, YEAR)
    return np.flatnonzero(ratios <= max(1.0, float(np.quantile(ratios, LEAST_KEPT))))


def _damp(
    ensemble: Ensemble,
    part: SequenceProductivity,
    law: SequenceMagnitudes,
    rng: np.random.Generator,
) -> Ensemble:
    """Bring every draw's branching ratio under 1, and add a random model error to its rate."""
    model, values = ensemble.model, dict(ensemble.draws.values)
    corner = law.corner - law.m0
    # With alpha = beta, every unit of magnitude adds as much to the ratio, except that the
    # lognormal scatter of large events raises their mean productivity.
    per_unit = LN10 * model.branching_ratio_of(values, values["b"], 0.0, YEAR)
    scatter_mean = np.exp((LN10 * part.scatter) ** 2 / 2)
    scattered_units = max(corner - part.scatter_above, 0.0)
    ratio = per_unit * values["b"] * (corner + (scatter_mean - 1) * scattered_units)
    tail_ratio = per_unit * law.tail_b * scatter_mean * (law.m_max - law.corner)
    room = TAIL_SHARE * (1 - np.minimum(ratio, HIGHEST_RATIO))

    # The error scales the background and the real events' aftershocks. Simulated events share the
    # parameter a, so their damping divides it out: else it would compound with each generation.
    error = rng.normal(0.0, MODEL_ERROR_SD, len(ratio))
    values["mu"] = values["mu"] * 10**error
    values["a_main"] = values["a_main"] + error
    values["a"] = values["a"] + error
    values["damping"] = HIGHEST_RATIO / np.maximum(ratio, HIGHEST_RATIO) / 10**error
    values["tail_damping"] = room / np.maximum(tail_ratio, room) / 10**error

    productivity = DampedProductivity(**asdict(part), law=law)
    under_scatter = law.m0 + part.scatter_above - law.width  # a proxy must not get the scatter
    return replace(
        ensemble,
        model=replace(model, productivity=productivity),
        law=replace(law, highest_floor=min(law.highest_floor, under_scatter)),
        draws=replace(ensemble.draws, values=values),
    )
