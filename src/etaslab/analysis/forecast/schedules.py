"""Forecasts under several plans for a forced background, side by side."""

import math
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.forecast.summary import Forecast, forecast
from etaslab.catalog.series import RateSeries
from etaslab.findings import Findings, findings_json, worst_first
from etaslab.inference.result import Fit


def forecast_schedules(
    fit: Fit, schedules: Mapping[str, Any], days: float, rng: np.random.Generator, **options: Any
) -> dict[str, Forecast]:
    """Forecast under each schedule, or else under the fit's own series, and under a shut-in.

    They share their draws of the parameters. A fit with no driver has just its one forecast.
    """
    own, now = fit.model.driver, fit.window.end
    is_planned = own and len(own.changes(now, math.inf))
    plans = dict(schedules) or {"stored series" if is_planned else "going on": None}
    drivers = [fit.following(plan).model.driver for plan in plans.values()]
    if all(driver and driver.flows_after(now) for driver in drivers):
        plans["shut in now"] = RateSeries.from_rows([now], [0.0], fit.window.events.dated)
    return {
        name: forecast(fit, days, deepcopy(rng), schedule=plan, **options)
        for name, plan in plans.items()
    }


def schedules_to_dict(forecasts: Mapping[str, Forecast]) -> dict[str, Any]:
    """Return the first forecast as a dictionary, with all under `schedules` if there are more."""
    facts = {name: each.to_dict() for name, each in forecasts.items()}
    first = next(iter(facts.values())) | findings_json(schedules_findings(forecasts))
    return first | ({"schedules": facts} if len(facts) > 1 else {})


def schedules_findings(forecasts: Mapping[str, Forecast]) -> Findings:
    """Return the findings of all. Those that only some have say which schedule they are for."""
    found = {name: each.findings for name, each in forecasts.items()}
    return worst_first(
        each
        if all(each in others for others in found.values())
        else replace(each, sentence=f"for {name!r}, {each.sentence}")
        for name, own in found.items()
        for each in own
    )


def schedules_table(forecasts: Mapping[str, Forecast]) -> pd.DataFrame:
    """Stack the forecasts' tables, with each row's `schedule` and the `volume` injected by then."""
    tables = []
    for name, each in forecasts.items():
        driver, now = each.fit.model.driver, each.fit.window.end
        volumes = [driver.volume(now, now + days) if driver else 0.0 for days in each.table["days"]]
        tables.append(pd.DataFrame({"schedule": name, "volume": volumes}).join(each.table))
    return pd.concat(tables, ignore_index=True)
