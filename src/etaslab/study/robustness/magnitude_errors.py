"""What rounded, noisy or mistaken magnitudes do to a fit that takes them as exact."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.inference.result import Fit
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.robustness.trials import Design, fit_rows
from etaslab.study.synthetic.catalogs import draw_catalog

NOISE_REACH = 4  # standard deviations
BISECTIONS = 32


def trial(design: Design, seed: int) -> Iterator[pd.DataFrame]:
    """One catalog, fitted as it is and with each kind of error."""
    process, rng = design["process"], generator_for(seed, "magnitude_errors")
    truth = process["truth"] | {"b_value": process["b"]}
    catalog, _ = draw_catalog(process, rng)
    result, rows = fit_rows(catalog, design["variant"], truth, seed)
    yield rows.assign(factor="Reference", scenario="Exact magnitudes")
    if result is None:
        return
    depth = max(NOISE_REACH * max(design["noise"]), max(design["rounding"]))
    events = with_smaller_events(result, process, depth, rng)
    for factor, name, magnitudes in misreadings(events, design, rng):
        misread = Catalog(events.time, magnitudes)
        _, rows = fit_rows(misread, design["variant"], truth, seed_for(seed, name))
        yield rows.assign(factor=factor, scenario=name)


def misreadings(
    events: Catalog, design: Design, rng: np.random.Generator
) -> Iterator[tuple[str, str, FloatArray]]:
    """Each scenario's factor, name and magnitudes. Only its own scenarios touch the mainshock."""
    true, mainshock = events.magnitude, design["process"]["mainshock"]
    is_mainshock = (events.time == mainshock["time"]) & (true == mainshock["magnitude"])
    for step in design["rounding"]:
        rounded = np.round(step * np.round(true / step), 6)
        yield "Rounding", f"To {step:g}", np.where(is_mainshock, true, rounded)
    for sd in design["noise"]:
        yield "Random error", f"sd {sd:g}", np.where(is_mainshock, true, rng.normal(true, sd))
    for sign, word in ((-1, "low"), (1, "high")):
        error = design["mainshock_error"]
        yield "Mainshock", f"{error:g} too {word}", true + sign * error * is_mainshock


def with_smaller_events(
    result: Fit, process: Design, depth: float, rng: np.random.Generator
) -> Catalog:
    """The fit's events, and those down to `depth` below m0, which an error can lift above it.

    They follow the true intensity and the Gutenberg-Richter law, and trigger nothing. So the events
    above m0 still obey the model exactly, and any bias is the errors' own.
    """
    window, m0, b = result.window, process["m0"], process["b"]
    theta = np.array([process["truth"][name] for name in result.names])
    expected = result.likelihood.compensator(theta, np.array([window.end]))[0]
    per_larger_event = (10 ** (b * depth) - 1) / (1 - 10 ** (-b * (process["m_max"] - m0)))
    n = rng.poisson(per_larger_event * expected)
    targets = np.sort(rng.uniform(0, expected, n))
    times, step = np.full(n, window.start + window.duration / 2), window.duration / 4
    for _ in range(BISECTIONS):
        times += np.where(result.likelihood.compensator(theta, times) < targets, step, -step)
        step /= 2
    magnitudes = GutenbergRichter(m0 - depth, b, m0).draw(n, rng)
    events = window.events
    return Catalog(np.append(events.time, times), np.append(events.magnitude, magnitudes))
