"""`aftershocks`: the chances and numbers of further earthquakes after a mainshock."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np

from etaslab.analysis.aftershocks.choice import find_sequence
from etaslab.analysis.aftershocks.context import Context, with_context
from etaslab.analysis.aftershocks.lag import LEAST_WEIGHT, Lag, weigh_lag
from etaslab.analysis.aftershocks.pooling import WeightedFit, hinge_of, pooled_ensemble
from etaslab.analysis.aftershocks.priors import GENERAL, SWARM, SequencePrior, read_priors
from etaslab.analysis.aftershocks.provenance import provenance
from etaslab.analysis.aftershocks.result import Aftershocks
from etaslab.analysis.aftershocks.scenarios import public_magnitudes
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.analysis.aftershocks.sequence_fit import fit_reasenberg_jones, fit_sequence
from etaslab.analysis.aftershocks.simulation import SEQUENCE_CATALOGS, simulate_sequence
from etaslab.analysis.agreement import sequence_notes
from etaslab.analysis.forecast.ensemble import WEEK, check_n_catalogs
from etaslab.analysis.forecast.summary import HORIZONS, MAGNITUDES, check_spans
from etaslab.arguments import as_numbers
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant, format_instant
from etaslab.errors import InputError
from etaslab.files import PathLike
from etaslab.findings import note
from etaslab.progress import Progress

FEWEST_DRAWS = 20  # effective ones; with fewer, the ranges mean nothing
USGS_M_MAX = 10.0


def aftershocks(
    catalog: Catalog | str,
    *,
    mainshock: Instant | None = None,
    now: Instant | None = None,
    radius: float | None = None,
    m0: float | None = None,
    magnitudes: Iterable[float] = MAGNITUDES,
    horizons: Iterable[float] = tuple(HORIZONS),
    event: str | None = None,
    regime: str | None = None,
    priors: PathLike | None = None,
    model: str = "sequence",
    parameters: Mapping[str, float] | None = None,
    generic: bool = False,
    m_max: float | None = None,
    n_catalogs: int | None = None,
    forcing: Any = None,
    smooth_background: bool = False,
    up_to_date: bool = False,
    exercise: bool = False,
    seed: int = 0,
    progress: Progress = lambda message: None,
) -> Aftershocks:
    """Forecast the earthquakes in a sequence's zone, from the events up to `now` alone.

    Every event triggers at 10^(a + b (m - m0)) (t + c)^-p, the mainshock with an a of its own. The
    priors were learned from past sequences, and the events that the network can be expected to
    have recorded update them. docs/methods/forecasts.md has the method.

    Args:
        catalog: The events, or the address of an FDSN event service to fetch them from.
        mainshock: The mainshock's time, as a date or in days. By default it is the largest event
            of the sequence in which the most aftershocks are expected next.
        now: When the forecast starts: by default at the last event, or for a service the present.
        radius: The zone's radius round the epicentre, in km. By default it follows the events.
        m0: The magnitude of completeness in quiet times; estimated by default.
        magnitudes: Events are counted from each of these magnitudes up.
        horizons: Events are counted within each of these spans, in days from `now`.
        event: The mainshock's id at the service.
        regime: Which prior to use; by default `swarm` for a swarm, and otherwise `general`.
        priors: A file of priors from the `priors` target, in place of the shipped ones.
        model: `sequence`, or `reasenberg-jones` as the USGS issues it.
        parameters: For Reasenberg-Jones, any of a, its prior's deviation sigma, b, p and c (days).
        generic: Use the prior alone, as when the first aftershocks are not yet in the catalog.
        m_max: The maximum magnitude; one unit above the largest event, from 7.5 to about 9.5.
        n_catalogs: How many catalogs to simulate and keep. By default 40,000, and some are kept.
        forcing: A series of rates per day that drives the background, as in `make_model`.
        smooth_background: Let the background change smoothly. With this or `forcing`, the year
            before the mainshock is fitted too.
        up_to_date: The catalog is known to have kept up, so a quiet sequence is truly quiet.
        exercise: The earthquakes are not real, and the page is to say so.
        seed: The seed of the fit and of the simulations.
        progress: A function that is called with a message as each step starts.

    Returns:
        An `Aftershocks`, with the `table` of counts and chances, the `fit` and any `findings`.
    """
    magnitudes = tuple(as_numbers(magnitudes, "magnitudes"))
    spans = sorted(set(as_numbers(horizons, "horizons")))
    given: dict[str, Any] = {"mainshock": mainshock, "event": event, "radius": radius}
    given |= {"m0": m0, "m_max": m_max}
    given |= {"magnitudes": magnitudes, "horizons": spans, "n_catalogs": n_catalogs}
    given |= {"model": model, "parameters": dict(parameters or {}), "generic": generic}
    given |= {"regime": regime, "priors": priors}
    given |= {"forcing": forcing, "smooth_background": smooth_background}
    given |= {"up_to_date": up_to_date, "exercise": exercise}
    if not (magnitudes and spans and all(-3 <= each <= 10 for each in magnitudes)):
        raise InputError("give at least one horizon, and at least one magnitude from -3 to 10")
    check_spans(spans)
    check_n_catalogs(n_catalogs)
    if model not in ("sequence", "reasenberg-jones"):
        raise InputError(f"aftershocks are forecast by sequence or reasenberg-jones, not {model}")
    if model == "sequence" and parameters:
        raise InputError("parameters are for the reasenberg-jones model; sequence has priors")
    background = {} if forcing is None else {"forcing": forcing}
    if smooth_background:
        background["smooth_background"] = smooth_background
    if background and model != "sequence":
        raise InputError("Reasenberg-Jones has no background to change; use the sequence model")
    by_regime = read_priors(priors, needed=regime or GENERAL)
    if not (isinstance(catalog, str) and (event or "://" in catalog)):
        catalog = Catalog.of(catalog)
    check_origin(not isinstance(catalog, Catalog), event, mainshock)
    if not isinstance(catalog, Catalog):
        from etaslab.analysis.aftershocks.download import download_sequence

        now = datetime.now(UTC) if now is None else now
        catalog, mainshock = download_sequence(catalog, str(event), now, radius, m0)

    sequence = replace(find_sequence(catalog, mainshock, now, radius, m0), is_up_to_date=up_to_date)
    if m_max is not None and not m_max > sequence.largest:
        raise InputError(f"the maximum magnitude must be above the M{sequence.largest:g} that came")
    regime = regime or (SWARM if sequence.is_swarm and SWARM in by_regime else GENERAL)
    prior = by_regime[regime]
    lag = weigh_lag(sequence, prior)
    if model == "sequence":
        fits = _fit_both_ways(sequence, prior, generic, lag, seed, progress, background)
        m_max = m_max or sequence.usual_m_max
    else:
        fits = [WeightedFit(fit_reasenberg_jones(sequence, parameters or {}, generic, seed), 1.0)]
    if not all(each.fit.diagnostics["ess"] >= FEWEST_DRAWS for each in fits):
        raise InputError(
            "the model could not be fitted to this sequence. Raise --m0, or use --generic for a "
            "forecast from past sequences alone"
        )
    known = catalog.subset(catalog.time <= sequence.now)
    differences = sequence_notes(known, sequence.m0, fits[0].fit.values["b"], m0 is not None)
    sequence = replace(sequence, findings=(*sequence.findings, *differences))
    if background and not fits[0].fit.model.background_varies:
        flat = "a flat background explains the events as well, so the forecast is the usual one"
        sequence = replace(sequence, findings=(*sequence.findings, note("assumption", flat)))

    context = Context(
        mainshock=sequence.time,
        last_shock=float(sequence.events.time[sequence.shocks[-1]]),
        centre=sequence.centre,
        radius=sequence.radius,
        m0=sequence.m0,
        m_max=m_max or USGS_M_MAX,
        upper=_upper_law(fits, sequence, prior) if model == "sequence" else None,
        tail_b=prior.tail_b if model == "sequence" else None,
        lags=lag is not None and lag.is_suspected(sequence),
        on_file=lag.finding(sequence) if lag else None,
    )
    rng = np.random.default_rng(seed)
    ensemble = pooled_ensemble(
        fits, sequence.largest, context.m_max, context.upper, context.tail_b, rng
    )
    ensemble = replace(ensemble, fit=with_context(ensemble.fit, context))
    shocks = sequence.events.magnitude[sequence.shocks].tolist()
    for_public = public_magnitudes(sequence, ensemble.fit.window.m0)
    levels = sorted({*magnitudes, *MAGNITUDES, *shocks, *for_public})
    kept_days = WEEK if WEEK in spans else spans[0]
    progress(f"simulating {n_catalogs or SEQUENCE_CATALOGS:,} catalogs")
    forecast = simulate_sequence(ensemble, n_catalogs, spans, kept_days, levels, rng)
    used = regime if model == "sequence" else None
    options = given | {"now": format_instant(sequence.now, catalog.dated)}
    made = provenance(sequence.events, seed, options)
    return Aftershocks(
        sequence, forecast, magnitudes, used, generic, lag, provenance=made, exercise=exercise
    )


def check_origin(is_service: bool, event: str | None, mainshock: Instant | None) -> None:
    if is_service != (event is not None) or (event and mainshock is not None):
        raise InputError("give a catalog, or else an FDSN service and the mainshock's id (--event)")


def _upper_law(
    fits: list[WeightedFit], sequence: Sequence, prior: SequencePrior
) -> tuple[float, float]:
    a_main = sum(weight * fit.values["a_main"] for fit, weight in fits)
    hinge = hinge_of(fits[0].fit, sequence.m0, sequence.largest)
    return hinge, float(prior.upper_b_for(a_main, sequence.largest - hinge))


def _fit_both_ways(
    sequence: Sequence,
    prior: SequencePrior,
    generic: bool,
    lag: Lag | None,
    seed: int,
    progress: Progress,
    background: Mapping[str, Any],
) -> list[WeightedFit]:
    """Fit once as if the catalog lagged and once as if it did not, with the likelier first."""
    chance = 0.0 if generic or lag is None else lag.chance
    ways = sorted([(chance, lag), (1 - chance, None)], key=lambda way: -way[0])
    if ways[1][0] < LEAST_WEIGHT or background:  # two backgrounds might not share parameters
        ways = [(1.0, ways[0][1])]
    fit_with = partial(fit_sequence, sequence, prior, generic, seed, progress, resample=True)
    return [WeightedFit(fit_with(way, **background), weight) for weight, way in ways]
