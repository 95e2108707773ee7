"""What catalog do I need? One thing at a time is changed from the study's seeded catalog."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.lessons import large_sequence, quiet_period
from etaslab.catalog.magnitudes import LN10
from etaslab.errors import InputError
from etaslab.inference.result import Fit
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.robustness.forecasts import Sequel
from etaslab.study.robustness.trials import Design, fit_rows, fitted_rows
from etaslab.study.synthetic.catalogs import draw_catalog

Scenario = tuple[str, str, dict[str, Any]]
"""Its factor, its name, and how its fit differs from the usual one."""

REFERENCE = "Reference"
SIZE, NUMBER = "Size of the mainshock", "Number of mainshocks"
QUIET, CUT_OFF = "Quiet period", "Cut-off"
WARNS_OF = {"quiet_period": "mu", "large_sequence": "forecast_after_mainshock"}


def trial(design: Design, seed: int) -> Iterator[pd.DataFrame]:
    """Each scenario's errors in the parameters and in two forecasts."""
    for magnitudes, scenarios in scenarios_by_mainshocks(design):
        rng = generator_for(seed, f"catalog_needs/{scenarios[0][1]}")
        try:
            catalog, _ = draw_catalog(_with_mainshocks(design["process"], magnitudes), rng)
        except InputError as error:
            failures = pd.DataFrame(
                [each[:2] for each in scenarios], columns=["factor", "scenario"]
            )
            yield failures.assign(converged=False, error=str(error))
            continue
        sequels = [Sequel(catalog, design, new_mainshock, rng) for new_mainshock in (False, True)]
        for factor, name, changes in scenarios:
            variant = design["variant"] | changes
            truth = truth_above(design["process"], variant["m0"])
            result, rows = fit_rows(catalog, variant, truth, seed_for(seed, name))
            if result:
                status = rows.loc[0, ["n_events", "converged", "error"]].to_dict()
                rows = pd.concat([rows, *(sequel.judge(result) for sequel in sequels)])
                rows = rows.assign(**status, **_describe(result))
            yield rows.assign(factor=factor, scenario=name)


def scenarios_by_mainshocks(design: Design) -> Iterator[tuple[list[float], list[Scenario]]]:
    """The magnitudes to impose on each catalog, and the scenarios that are fitted to it."""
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

    sizes = sorted((m0 + above for above in design["sizes_above_m0"]), reverse=True)
    for size in sizes:
        yield [size], [(SIZE, f"M{size:.3g}", {})]
    yield [], [(SIZE, "No mainshock", {})]
    for count in design["mainshock_counts"]:
        yield [sizes[0]] * count, [(NUMBER, f"{count} of M{sizes[0]:.3g}", {})]
    mixed = [mainshock["magnitude"], *sizes]
    yield mixed, [(NUMBER, f"{len(mixed)} of M{min(mixed):.3g} to {max(mixed):.3g}", {})]


def truth_above(process: Design, m0: float) -> dict[str, float]:
    """The true parameters, with mu and K restated for the events above a higher cut-off."""
    truth, beta, raised = dict(process["truth"]), LN10 * process["b"], m0 - process["m0"]
    truth["mu"] *= math.exp(-beta * raised)
    truth["K"] *= math.exp((truth["alpha"] - beta) * raised)
    return truth


def separation(trials: pd.DataFrame) -> pd.DataFrame:
    """A row per fit: how well it tells K from alpha, and what that costs a later forecast."""
    rows = fitted_rows(trials).set_index(["factor", "scenario", "replicate"])
    alpha, after = (
        rows[rows["quantity"] == name] for name in ("alpha", "forecast_after_mainshock")
    )
    table = alpha[["n_events", "largest_above_m0", "K_alpha_correlation", "warnings"]].assign(
        alpha_width=alpha["q97.5"] - alpha["q2.5"],
        forecast_factor=np.exp(np.abs(np.log(after["ratio"]))),
    )
    return table.fillna({"warnings": ""}).reset_index()


def by_warning(trials: pd.DataFrame) -> pd.DataFrame:
    """For two of `check`'s lessons, the error that each warns of, in the fits warned and passed.

    `factor` is that by which an estimate is out, either way.
    """
    rows, tables = fitted_rows(trials), []
    for lesson, quantity in WARNS_OF.items():
        own = rows[rows["quantity"] == quantity]
        warned = own["warnings"].fillna("").str.contains(lesson).rename("warned")
        factors = np.maximum(own["ratio"], 1 / own["ratio"]).groupby(warned)
        table = pd.DataFrame({"lesson": lesson, "quantity": quantity, "fits": factors.size()})
        tables.append(table.assign(factor_q50=factors.median(), factor_q90=factors.quantile(0.9)))
    return pd.concat(tables).reset_index()


def _with_mainshocks(process: Design, magnitudes: list[float]) -> dict[str, Any]:
    """The first is at the usual time, and the others share out the rest of the window."""
    times = np.linspace(process["mainshock"]["time"], process["end"], len(magnitudes), False)
    shocks = [{"time": t, "magnitude": m} for t, m in zip(times, magnitudes, strict=True)]
    return {**process, "mainshocks": shocks}


def _describe(result: Fit) -> Mapping[str, Any]:
    draws, window = pd.DataFrame(result.draws, columns=result.names), result.window
    found = quiet_period(result), large_sequence(result)
    return {
        "largest_above_m0": window.events.magnitude.max() - window.m0,
        "K_alpha_correlation": np.corrcoef(np.log(draws["K"]), draws["alpha"])[0, 1],
        "warnings": " ".join(each.name for each in found if each.status == "warning"),
    }
