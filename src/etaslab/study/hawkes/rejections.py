"""How often the residual checks reject a model that is true, fitted, or wrong."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.residuals import Residuals, residuals, residuals_at
from etaslab.catalog.window import Window, select_window
from etaslab.inference.fitting import fit
from etaslab.models.model import Model
from etaslab.models.presets import make_model
from etaslab.models.simulation import simulate
from etaslab.study.plumbing.seeds import generator_for
from etaslab.study.synthetic.catalogs import draw_catalog

HAWKES = make_model("exponential")
FEWEST_EVENTS = 6

Cases = Iterator[tuple[str, str, Residuals]]


def rejection_rates(
    truth: Mapping[str, float],
    days: float,
    etas: Mapping[str, Any],
    helmstetter: Mapping[str, Any],
    blind_time: float,
    replicates: int,
    seed: int,
) -> pd.DataFrame:
    """A row per kind of catalog and model checked, with each check's share of rejections."""
    rows = []
    for i in range(replicates):
        rng = generator_for(seed, f"hawkes/rejections/{i}")
        cases = [*_hawkes_cases(truth, days, rng), *_etas_cases(etas, helmstetter, blind_time, rng)]
        for catalog, model, result in cases:
            verdicts = {name: check.rejects for name, check in result.checks().items()}
            rows.append({"catalog": catalog, "model": model, **verdicts})
    groups = pd.DataFrame(rows).groupby(["catalog", "model"], sort=False)
    return groups.mean().assign(replicates=groups.size()).reset_index()


def _hawkes_cases(truth: Mapping[str, float], days: float, rng: np.random.Generator) -> Cases:
    window = select_window(simulate(truth, 0, days, rng, HAWKES), start=0, end=days)
    if window.n_events >= FEWEST_EVENTS:
        poisson = {"mu": window.n_events / days, "alpha": 0.0, "beta": 1.0}
        yield "exponential", "true parameters", _residuals(HAWKES, window, truth)
        yield "exponential", "exponential, fitted", residuals(fit(window, HAWKES, "mle"))
        yield "exponential", "Poisson, fitted", _residuals(HAWKES, window, poisson)


def _etas_cases(
    process: Mapping[str, Any],
    helmstetter: Mapping[str, Any],
    blind_time: float,
    rng: np.random.Generator,
) -> Cases:
    catalog, _ = draw_catalog(process, rng)
    truths: list[tuple[Model, dict[str, float]]] = [
        (plain := make_model("etas"), process["truth"]),
        (make_model("helmstetter", **helmstetter), process["truth"]),
        (make_model("etasi"), process["truth"] | {"blind_time": blind_time, "b": process["b"]}),
    ]
    for model, truth in truths:
        recorded = model.record(model.vector(truth), catalog)
        window = select_window(recorded, process["m0"], process["start"], process["end"])
        if window.n_events >= FEWEST_EVENTS:
            yield model.name, "true parameters", _residuals(model, window, truth)
            if model is plain:
                yield "etas", "etas, fitted", residuals(fit(window, model, "mle"))
                yield "etas", "exponential, fitted", residuals(fit(window, HAWKES, "mle"))


def _residuals(model: Model, window: Window, parameters: Mapping[str, float]) -> Residuals:
    return residuals_at(model.likelihood(window), window, model.vector(parameters))
