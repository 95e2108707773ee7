"""Jobs that fit a real catalog, once or day after day."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from etaslab.analysis.comparison.result import Comparison, compare
from etaslab.analysis.forecast.ensemble import ensemble_of
from etaslab.analysis.forecast.number_test import evaluate_count, evaluate_forecast
from etaslab.analysis.forecast.summary import Forecast
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.completeness import choose_m0
from etaslab.catalog.dates import Instant, format_instant, parse_instant
from etaslab.catalog.selection import select_events
from etaslab.errors import InputError
from etaslab.inference.result import Fit
from etaslab.inference.storage import load_fit
from etaslab.models.model import make_model
from etaslab.study.case_studies.catalog_files import read_forcing
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.synthetic.variants import Variant, fit_as_configured

SIMULATIONS = ("n_catalogs", "m_max", "max_events", "all_draws")


def fit_case(catalog: Catalog, variant: Variant, seed: int, threads: int = 1) -> Fit:
    """Fit a case study. Without an m0 it takes the completeness, as the command line does."""
    if "forcing" in variant:
        settings = variant["settings"] | {"forcing": read_forcing(**variant["forcing"])}
        variant = {**variant, "settings": settings}
    model = make_model(variant["model"], **variant["settings"])
    if model.needs_magnitudes:
        fitted = select_events(
            model.counted_among(catalog), start=variant["start"], end=variant["end"]
        )
        cutoff = choose_m0(fitted, variant["m0"])
        variant = {**variant, "m0": cutoff.m0}
        catalog = catalog.noting(*cutoff.findings)
        print(*cutoff.findings, sep="\n")
    return fit_as_configured(catalog, variant, seed, threads)


def compare_cases(paths: Sequence[str], cases: Mapping[str, Any], catalog: Catalog) -> Comparison:
    """Compare the fits, and score them too if every case holds later events out."""
    fits = {
        name: load_fit(path, cases[name]["parts"]) for name, path in zip(cases, paths, strict=True)
    }
    ends = [case["scored_until"] for case in cases.values()]
    if None in ends:
        return compare(fits)
    until = min(parse_instant(end, catalog.dated, "scored_until") for end in ends)
    known = catalog.subset(catalog.time <= until)
    has_later = known.time[-1] > max(fit.window.end for fit in fits.values())
    return compare(fits, known if has_later else None)


def number_tests(
    forecast: Forecast, catalog: Catalog, until: Instant | None, seed: int
) -> pd.DataFrame:
    """Run a number test for each of the forecast's spans that is over by `until`."""
    start = forecast.fit.window.end
    end = start if until is None else parse_instant(until, catalog.dated, "scored_until")
    spans = [days for days in forecast.table["days"].unique() if days <= end - start + 1e-9]
    rng = generator_for(seed, "tested")
    rows = [evaluate_forecast(forecast, catalog, days, rng) for days in spans]
    return pd.DataFrame({"days": spans}).join(pd.DataFrame(rows))


def daily_forecasts(
    catalog: Catalog, variant: Variant, daily: Mapping[str, Any], seed: int
) -> pd.DataFrame:
    """Run a number test on each day's forecast, fitted only to what had happened by then."""
    first, rows = parse_instant(daily["first"], catalog.dated, "daily.first"), []
    known_until = catalog.time.max(initial=first)
    if variant["end"] is not None:
        known_until = max(known_until, parse_instant(variant["end"], catalog.dated, "end"))
    if first + daily["days"] > known_until:
        shown = format_instant(known_until, catalog.dated)
        raise InputError(f"the daily forecasts run past the end of the catalog, {shown}")
    for day in range(daily["days"]):
        end = format_instant(first + day, catalog.dated)
        so_far = {**variant, "end": end, "ess": daily["ess"]}
        fit = fit_case(catalog, so_far, seed_for(seed, f"fit/{end}"))
        rng = generator_for(seed, f"forecast/{end}")
        ensemble = ensemble_of(fit, rng=rng, **{key: daily[key] for key in SIMULATIONS})
        rows.append(evaluate_count(ensemble, catalog, 1.0, rng))
    return pd.DataFrame(rows)
