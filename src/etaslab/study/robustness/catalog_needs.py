"""What catalog do I need? One thing at a time is changed from the study's seeded catalog."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import LN10
from etaslab.inference.checks.lessons import large_sequence, quiet_period
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.replicates import Design, Trial, fitted_rows
from etaslab.study.robustness.accuracy import against_truth, replicate_seed
from etaslab.study.robustness.forecasts import ForecastTest
from etaslab.study.synthetic.catalogs import draw_catalog
from etaslab.study.synthetic.variants import Variant, fit_as_configured

Scenario = tuple[str, str, dict[str, Any]]
"""A scenario is the factor that it varies, its name, and its changes to the usual variant."""
Simulated = tuple[Catalog, list[ForecastTest]]

REFERENCE = "Reference"
SIZE, NUMBER = "Size of the mainshock", "Number of mainshocks"
QUIET, CUT_OFF = "Quiet period", "Cut-off"
WARNS_OF = {"quiet_period": "mu", "large_sequence": "forecast_after_mainshock"}


def trials(design: Design, seed: int, replicate: int) -> Iterator[Trial]:
    """Draw a catalog for each set of mainshocks, and fit it in each of that set's scenarios."""
    seed = replicate_seed(seed, replicate)
    for magnitudes, scenarios in scenarios_by_mainshocks(design):
        fits = []
        for factor, name, changes in scenarios:
            fit = partial(_fit, design, design["variant"] | changes, seed_for(seed, name))
            fits.append(({"factor": factor, "scenario": name}, fit))
        _, first_name, _ = scenarios[0]
        rng = generator_for(seed, f"catalog_needs/{first_name}")
        yield Trial(partial(_draw, design, magnitudes, rng), fits)


def _draw(design: Design, magnitudes: list[float], rng: np.random.Generator) -> Simulated:
    """Draw a catalog with the first mainshock at the usual time and the rest evenly after it."""
    process = design["process"]
    first = process["mainshock"]["time"]
    times = np.linspace(first, process["end"], len(magnitudes), endpoint=False)
    shocks = [{"time": t, "magnitude": m} for t, m in zip(times, magnitudes, strict=True)]
    catalog, _ = draw_catalog(process | {"mainshocks": shocks}, rng)
    return catalog, [ForecastTest(catalog, design, new, rng) for new in (False, True)]


def _fit(design: Design, variant: Variant, seed: int, data: Simulated) -> pd.DataFrame:
    """Return a row for each parameter and forecast, with the warnings that `check` would give."""
    catalog, forecast_tests = data
    result = fit_as_configured(catalog, variant, seed)
    parameters = against_truth(result, truth_above(design["process"], variant["m0"]))
    rows = pd.concat([parameters, *(test.score(result) for test in forecast_tests)])
    draws = result.named_draws
    lessons = quiet_period(result), large_sequence(result)
    return rows.assign(
        n_events=result.n_events,
        converged=result.converged,
        largest_above_m0=result.window.events.magnitude.max() - result.window.m0,
        K_alpha_correlation=np.corrcoef(np.log(draws["K"]), draws["alpha"])[0, 1],
        warnings=" ".join(each.name for each in lessons if each.status == "warning"),
    )


def scenarios_by_mainshocks(design: Design) -> Iterator[tuple[list[float], list[Scenario]]]:
    """Yield the magnitudes to impose on each catalog, and the scenarios that are fitted to it."""
    process = design["process"]
    m0, mainshock = process["m0"], process["mainshock"]
    quiet = mainshock["time"] - process["start"]
    name = f"M{mainshock['magnitude']:.3g}, {quiet:.4g} days, m0 {m0:.3g}"
    usual: list[Scenario] = [(REFERENCE, name, {})]
    for days in sorted({share * quiet for share in design["quiet_shares"]}, reverse=True):
        later_start = {"start": mainshock["time"] - days, "history": False}
        usual.append((QUIET, f"{days:.4g} days", later_start))
    usual += [(CUT_OFF, f"m0 {m0 + by:.3g}", {"m0": m0 + by}) for by in design["raise_m0_by"]]
    yield [mainshock["magnitude"]], usual

    others = sorted((m0 + above for above in design["sizes_above_m0"]), reverse=True)
    for magnitude in others:
        yield [magnitude], [(SIZE, f"M{magnitude:.3g}", {})]
    yield [], [(SIZE, "No mainshock", {})]
    for count in design["mainshock_counts"]:
        yield [others[0]] * count, [(NUMBER, f"{count} of M{others[0]:.3g}", {})]
    mixed = [mainshock["magnitude"], *others]
    yield mixed, [(NUMBER, f"{len(mixed)} of M{min(mixed):.3g} to {max(mixed):.3g}", {})]


def truth_above(process: Design, m0: float) -> dict[str, float]:
    """Return the true parameters, with mu and K restated for the events above a higher cut-off."""
    truth = dict(process["truth"])
    beta = LN10 * process["b"]
    raised = m0 - process["m0"]
    truth["mu"] *= math.exp(-beta * raised)
    truth["K"] *= math.exp((truth["alpha"] - beta) * raised)
    return truth


def separation(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row per fit on how well it tells K from alpha, and its later forecast's error."""
    rows = fitted_rows(rows).set_index(["factor", "scenario", "replicate"])
    alpha = rows[rows["quantity"] == "alpha"]
    after = rows[rows["quantity"] == "forecast_after_mainshock"]
    table = alpha[["n_events", "largest_above_m0", "K_alpha_correlation", "warnings"]].assign(
        alpha_width=alpha["q97.5"] - alpha["q2.5"],
        forecast_factor=np.exp(np.abs(np.log(after["ratio"]))),
    )
    return table.fillna({"warnings": ""}).reset_index()


def by_warning(rows: pd.DataFrame) -> pd.DataFrame:
    """Compare the errors of the fits that `etaslab check` warned of with those that it passed.

    `factor` is that by which an estimate is too high or too low.
    """
    rows = fitted_rows(rows)
    tables = []
    for lesson, quantity in WARNS_OF.items():
        own = rows[rows["quantity"] == quantity]
        warned = own["warnings"].fillna("").str.contains(lesson).rename("warned")
        factors = np.maximum(own["ratio"], 1 / own["ratio"]).groupby(warned)
        table = pd.DataFrame({"lesson": lesson, "quantity": quantity, "fits": factors.size()})
        tables.append(table.assign(factor_q50=factors.median(), factor_q90=factors.quantile(0.9)))
    return pd.concat(tables).reset_index()
