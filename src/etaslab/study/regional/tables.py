"""Gains over rivals, with intervals from resampled blocks of time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.forecast.rate_map import CELL
from etaslab.arrays import FloatArray
from etaslab.catalog.dates import days_from_dates
from etaslab.study.regional.held_out import BLOCK_DAYS

RESAMPLES = 2000


def gain_per_event(gains: Any, n_events: Any, rng: np.random.Generator) -> dict[str, float]:
    """Return the `gain` per event over all blocks, and its 95% interval from resampling them."""
    gains, n_events = np.asarray(gains), np.asarray(n_events)
    chosen = rng.integers(len(gains), size=(RESAMPLES, len(gains)))
    resampled = gains[chosen].sum(axis=1) / np.maximum(n_events[chosen].sum(axis=1), 1)
    low, high = np.quantile(resampled, [0.025, 0.975])
    return {"gain": gains.sum() / max(n_events.sum(), 1), "q2.5": low, "q97.5": high}


def held_out_gains(
    blocks: pd.DataFrame, published: Mapping[str, Mapping[str, Mapping[str, float]]], seed: int
) -> pd.DataFrame:
    """Compare the regional model with each rival on each set, in `times` and in `places`.

    A published score has no blocks, so it borrows the interval's width from the `spacetime` rival.
    """
    rng, rows = np.random.default_rng(seed), []
    for name, of_set in blocks.groupby("set", sort=False):
        by_model = {
            model: own.set_index("day") for model, own in of_set.groupby("model", sort=False)
        }
        ours = by_model.pop("regional")
        for kind in ("times", "places"):
            score = ours[kind].sum() / ours["n_events"].sum()
            gains = {
                rival: gain_per_event(ours[kind] - theirs[kind], ours["n_events"], rng)
                for rival, theirs in by_model.items()
                if theirs[kind].notna().all()
            }
            for rival, scores in published[str(name)].items():
                shift = score - scores[kind] - gains["spacetime"]["gain"]
                gains[rival] = {key: value + shift for key, value in gains["spacetime"].items()}
            facts = {
                "set": name,
                "n_events": int(ours["n_events"].sum()),
                "of": kind,
                "score": score,
            }
            rows += [facts | {"rival": rival} | gain for rival, gain in gains.items()]
    return pd.DataFrame(rows)


def weeks_held(weeks: pd.DataFrame) -> pd.DataFrame:
    is_held = weeks["observed"].between(weeks["q2.5"], weeks["q97.5"])
    by_set = weeks.assign(held=is_held).groupby("set", sort=False)
    totals = by_set[["mean", "observed", "capped"]].sum()
    table = {"weeks": by_set.size(), "held": by_set["held"].mean()}
    table |= {
        "expected_over_observed": totals["mean"] / totals["observed"],
        "capped": totals["capped"],
    }
    return pd.DataFrame(table).reset_index()


def daily_scores(days: pd.DataFrame, scores: str | None, rivals: Sequence[str]) -> pd.DataFrame:
    """Return each day's counts, and a column of log-likelihoods for each model."""
    table = days.rename(columns={"log_likelihood": "regional"}).set_index("day")
    if not scores:
        return table
    theirs = pd.read_csv(scores).query("model in @rivals")
    theirs["day"] = days_from_dates(theirs["date"].to_numpy("datetime64[D]"))
    return table.join(theirs.pivot_table("log_likelihood", "day", "model"))  # days may repeat


def next_day_gains(daily: pd.DataFrame, reference: str, seed: int) -> pd.DataFrame:
    """Compare the models on the days that all of them share, and the reference on all days."""
    rng, rows = np.random.default_rng(seed), []
    models = [name for name in daily if name not in ("observed", "expected", "regional")]
    for span, days, rivals in ("shared", daily.dropna(), models), ("all", daily, [reference]):
        blocks = days.groupby(days.index // BLOCK_DAYS).sum()
        n_events = int(days["observed"].sum())
        facts = {
            "days": f"{span} ({len(days):,})",
            "n_events": n_events,
            "expected": days["expected"].sum(),
        }
        for rival in rivals:
            theirs = (days[rival] - days[reference]).sum() / max(n_events, 1)
            gain = gain_per_event(blocks["regional"] - blocks[rival], blocks["observed"], rng)
            rows.append(facts | {"rival": rival, "its_gain_over_reference": theirs} | gain)
    return pd.DataFrame(rows)


def consistency_tests(cells: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Run pyCSEP's Poisson number and spatial tests on the sum of all the days' forecasts."""
    from csep.core import catalogs, forecasts, poisson_evaluations, regions

    cells = cells.groupby(["longitude", "latitude"], as_index=False).sum()
    corners: FloatArray = cells[["longitude", "latitude"]].to_numpy()
    magnitudes = np.array([4.0])  # one bin for all
    region = regions.CartesianGrid2D.from_origins(corners, CELL, magnitudes)
    forecast = forecasts.GriddedForecast(
        data=cells[["expected"]].to_numpy(), region=region, magnitudes=magnitudes
    )
    places = np.repeat(corners + CELL / 2, cells["observed"].astype(int), axis=0)
    rows = [(str(i), 0, north, east, 0.0, 4.5) for i, (east, north) in enumerate(places)]
    observed = catalogs.CSEPCatalog(data=rows, region=region)
    number = poisson_evaluations.number_test(forecast, observed)
    spatial = poisson_evaluations.spatial_test(forecast, observed, seed=seed % 2**32)
    quantiles = {
        "number: the chance of at least as many": number.quantile[0],
        "number: the chance of at most as many": number.quantile[1],
        "spatial: the chance of a worse likelihood": spatial.quantile,
    }
    return pd.DataFrame({"test": list(quantiles), "quantile": list(quantiles.values())})
