"""What a space-time fit says about places: its rates and its residuals."""

import math
from typing import Any

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.inference.result import Fit
from etaslab.models.likelihood.complete import Likelihood
from etaslab.models.likelihood.spatial_process import SpatialProcess
from etaslab.models.protocol import Values
from etaslab.models.simulation.locations import draw_near
from etaslab.numerics.autodiff import Value, differentiate
from etaslab.numerics.quadrature import gauss_rule

DRAWS = 1_000_000


def spatial_process(fit: Fit) -> SpatialProcess:
    if not isinstance(process := fit.likelihood.process, SpatialProcess):
        raise InputError(f"this needs a spacetime fit, and not one of the {fit.model.name} model")
    return process


def cell_counts(
    fit: Fit, edges: list[FloatArray], rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Count the observed and the expected events in the cells of a grid in the plane.

    Kernels can be far narrower than a cell, so the expectation is taken by drawing from them.
    """
    process, values, model = spatial_process(fit), fit.values, fit.model
    limits = np.array([fit.window.start, fit.window.end])
    nodes, weights, _ = gauss_rule(
        process.times, limits, *process.triggering.quadrature_scales(values)
    )
    recorded = fit.likelihood.intensity(fit.estimate, nodes)
    weights *= recorded / process.rate(values, nodes).clip(1e-300)
    rate, productivities = process.rate_at(nodes), process.productivities(values)

    def recorded_count(factors: dict[str, Value]) -> Value:
        return weights @ rate(values, [each * factors["events"] for each in productivities])

    # An event's recorded aftershocks are the count's derivative by a factor on its productivity.
    _, (by_event,) = differentiate(recorded_count, {"events": np.ones(len(process.times))})
    sources = process.sources
    offspring = by_event.clip(0)[sources.event] * sources.share

    totals = np.append(np.sum(weights * model.background_rate(values, nodes)), offspring)
    counts = rng.multinomial(DRAWS, totals / totals.sum())
    rows = np.repeat(np.arange(len(offspring)), counts[1:])
    triggered = draw_near(sources, rows, process.areas(values)[rows], values["q"], rng)
    background = process.background_map.draw(counts[0], rng)
    drawn = np.vstack([background, triggered[process.plane.contains(triggered)]])
    counted = process.points[fit.likelihood.counted]
    observed, expected = (np.histogramdd(points, edges)[0] for points in (counted, drawn))
    return observed, expected * totals.sum() / DRAWS


def normal_scores(observed: FloatArray, expected: FloatArray) -> FloatArray:
    """Turn each count's Poisson mid-quantile into a normal score, or NaN in an unused cell."""
    from scipy import stats

    law = stats.poisson(np.maximum(expected, 1e-12))
    scores = stats.norm.ppf((law.cdf(observed) - law.pmf(observed) / 2).clip(1e-9, 1 - 1e-9))
    return np.where(observed + expected > 0, scores, np.nan)


def mainshock_probability(fit: Fit) -> FloatArray:
    """Return each counted event's probability that the window's largest event is its parent."""
    process, values = spatial_process(fit), fit.values
    is_largest = np.arange(len(process.times)) == fit.window.events.magnitude.argmax()
    its_own = [each * is_largest for each in process.productivities(values)]
    return process.counted_pairs.sums(process.kernels(values, its_own)) / process.local_rates(
        values
    )


def place_densities(likelihood: Likelihood, values: Values) -> tuple[FloatArray, float]:
    """Return each place's log-density per square kilometre given its time, and a uniform one."""
    process: Any = likelihood.process
    regional = process.rate(values, likelihood.data.counted_times)
    with np.errstate(divide="ignore"):
        return np.log(process.local_rates(values) / regional), -math.log(process.polygon.area)
