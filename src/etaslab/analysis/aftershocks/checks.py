"""What `check` asks of a forecast's fit: is the forecast holding, and does the catalog lag?"""

from dataclasses import replace

import numpy as np

from etaslab.analysis.aftershocks.context import Context
from etaslab.analysis.aftershocks.pooling import WeightedFit, pooled_ensemble
from etaslab.analysis.aftershocks.priors import RECOVERY
from etaslab.analysis.aftershocks.simulation import simulate_sequence
from etaslab.analysis.forecast.number_test import number_test
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.catalog.distances import distances_from, has_places
from etaslab.catalog.window import cut_short
from etaslab.errors import InputError
from etaslab.inference.checks.lessons import TITLES, Lesson, judge, not_checked, prior_only
from etaslab.inference.fitting import fit as fit_model
from etaslab.inference.later_catalog import held_out_window
from etaslab.inference.result import Fit

N_CATALOGS, EFFECTIVE_DRAWS = 2000, 200
LONGEST_DAYS = 30.0  # of a forecast, as far as its skill has been scored
FILED_SINCE = 1.5  # times as many events as the forecast had, and at least five more


def sequence_lessons(fit: Fit, context: Context, catalog: Catalog | None = None) -> list[Lesson]:
    """Check a forecast's fit, if possible against a newer `catalog` of what has come since."""
    newer = None if catalog is None else _in_zone(catalog, fit, context)
    last_filed = -np.inf if catalog is None else catalog.time[-1]
    found = [
        forecast_holding(fit, context, newer, last_filed),
        lagging_catalog(fit, context, newer),
        replace(prior_only(fit), title="Data against past sequences", status="fine", advice=""),
    ]
    done = {lesson.name for lesson in found}
    reason = "This does not apply to the fit of an aftershock forecast."
    others = [not_checked(name, reason) for name in TITLES if name not in done]
    return found + [replace(each, applies=False) for each in others]


def forecast_holding(
    fit: Fit, context: Context, newer: Catalog | None, last_filed: float
) -> Lesson:
    """Test the forecast's count against the events that came, by the number test.

    Without later events, the first half of the time since the last shock is fitted anew, and the
    second half is forecast.
    """
    if newer is not None and last_filed > fit.window.end:
        issued, came = fit, newer
        end = min(last_filed, fit.window.end + LONGEST_DAYS)
        opening = f"For the {end - fit.window.end:.3g} days since, this fit forecasts"
    else:
        came, end = fit.window.events, fit.window.end
        first_half = cut_short(fit.window, (context.last_shock + end) / 2)
        if not (fit.n_events and first_half) or context.lags:
            finding = "That needs a catalog with later events, given as --catalog FILE."
            return not_checked("forecast_holding", finding)
        issued = fit_model(first_half, fit.model, priors=fit.priors or "weak", ess=EFFECTIVE_DRAWS)
        opening = f"For the last {end - first_half.end:.3g} days, a forecast made before them gives"

    start = issued.window.end
    came = came.subset((came.time > start) & (came.time <= end))
    level = _surely_recorded(issued, context)
    observed = int(np.sum(came.magnitude >= level - 1e-9))
    rng = np.random.default_rng(fit.seed)
    known = issued.window.events
    largest = known.magnitude[known.time >= context.mainshock].max()
    ensemble = pooled_ensemble(
        [WeightedFit(issued, 1.0)], largest, context.m_max, context.upper, context.tail_b, rng
    )
    days = end - start
    simulated = simulate_sequence(ensemble, N_CATALOGS, [days], days, [level], rng)
    verdict = number_test(simulated.row_counts[0], observed)["verdict"]
    low, high = simulated.table.loc[0, ["q2.5", "q97.5"]]
    finding = f"{opening} {low:,.0f} to {high:,.0f} events of M{level:g}+, and {observed:,} came."
    advice = (
        "The sequence is livelier than was forecast. Run `aftershocks` after each large event."
        if verdict == "too few"
        else "The sequence is dying faster than was forecast, or the catalog has fallen behind."
    )
    return judge("forecast_holding", verdict != "consistent", finding, advice)


def lagging_catalog(fit: Fit, context: Context, newer: Catalog | None) -> Lesson:
    advice = "Run `aftershocks` again when the network has located more of the events."
    lags, findings = bool(context.lags), []
    if context.on_file:
        verdict = "may lag" if lags else "does not seem to lag"
        findings.append(f"The fitted catalog {verdict}: {context.on_file}.")
    if newer is not None:
        then, now = (
            int(np.sum((each.time > context.mainshock) & (each.time <= fit.window.end)))
            for each in (fit.window.events, newer)
        )
        findings.append(
            f"The fit has {then:,} aftershocks, and the given catalog {now:,} of that time."
        )
        if now >= max(FILED_SINCE * then, then + 5):
            lags, advice = True, "Run `aftershocks` again on the newer catalog."
    if not findings:
        return not_checked("lagging_catalog", "--catalog FILE would show it.")
    return judge("lagging_catalog", lags, " ".join(findings), advice)


def _in_zone(catalog: Catalog, fit: Fit, context: Context) -> Catalog:
    if context.centre and not has_places(catalog):
        raise InputError(
            "the forecast is for a zone, so the catalog needs longitudes and latitudes"
        )
    start = format_instant(context.mainshock, fit.window.events.dated)
    events = held_out_window(fit, catalog, start, None).events
    return events.subset(distances_from(events, context.centre) <= context.radius)


def _surely_recorded(fit: Fit, context: Context) -> float:
    """Return the magnitude from which nearly all events are recorded once the forecast starts."""
    events, now = fit.window.events, fit.window.end
    lags = np.maximum(now - events.time, 0.01)
    thresholds = events.magnitude - fit.values.get("G", 4.5) - RECOVERY["H"] * np.log10(lags)
    level = max(thresholds.max() + RECOVERY["sigma"], context.m0, fit.window.m0)
    return float(np.ceil(10 * level - 1e-6) / 10)
