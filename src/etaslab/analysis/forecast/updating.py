"""Bringing a fit's events up to date from a newer catalog, without fitting again."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant, name_instant, parse_instant
from etaslab.catalog.distances import has_places
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.findings import Finding, Findings, serious, warning
from etaslab.inference.later_catalog import TELLING, as_fitted, later_likelihood
from etaslab.inference.result import Fit

LEAST_SHARE = 0.1  # of the fit's events, that must be left out for it to matter
UNLIKELY = math.log(1000)  # events expected where none came, which is a chance of 1 in 1,000


class Update(NamedTuple):
    """The events known at a forecast's start, the day that their record ends, and its findings."""

    window: Window
    catalog_end: float
    findings: Findings = ()


def update(fit: Fit, catalog: Catalog | None, start: Instant | None) -> Update:
    """Gather the events from m0 up that are known at `start`, by default the last event's time.

    The fit's own events serve until the newer catalog begins, so that may hold only recent ones.
    """
    fitted, known, findings = fit.window, fit.window.events, Findings()
    if catalog is not None:
        selected = as_fitted(fit, catalog)
        _check_columns(fit, catalog)
    last = fitted.end if catalog is None else max(float(catalog.time[-1]), fitted.end)
    end = last if start is None else parse_instant(start, known.dated, "the forecast's start")
    if end <= fitted.start:
        raise InputError(
            f"the forecast would start before the fit does, at {_shown(fit, fitted.start)}"
        )
    if catalog is not None:
        # Events that the fit would not select still show where and when the file has a record.
        on_file = _from_m0_until(catalog, fitted.m0, end)
        _check_gap(fit, fitted.end, min(catalog.time[0], end), "begins")
        _check_magnitudes(fit, on_file)
        _check_region(fit, on_file)
        findings = (*selected.findings, *_holes(fit, catalog.time[catalog.time <= end]))
        earlier = known.subset(known.time < catalog.time[0])
        known = Catalog.joining([earlier, _from_m0_until(selected, fitted.m0, end)])
    _check_gap(fit, last, end, "ends")
    window = replace(fitted, events=known.subset(known.time <= end), end=float(end))
    return Update(window, last, (*findings, *_quiet(fit, window, last, catalog is not None)))


def _from_m0_until(catalog: Catalog, m0: float, end: float) -> Catalog:
    return catalog.subset((catalog.time <= end) & ~(catalog.magnitude < m0))


def _check_columns(fit: Fit, catalog: Catalog) -> None:
    if fit.model.has_places and not has_places(catalog):
        raise InputError("the fit has places, so the newer catalog needs longitudes and latitudes")
    if fit.model.needs_magnitudes and not catalog.has_magnitudes:
        raise InputError("the fit has magnitudes, so the newer catalog needs them too")


def _quiet(fit: Fit, known: Window, last: float, has_catalog: bool) -> list[Finding]:
    """Judge the time since the last event, which the forecast takes as evidence of calm."""
    times = known.events.time[fit.model.in_region(known.events)]
    since = float(times.max(initial=known.start))
    if since >= known.end:
        return []
    likelihood = later_likelihood(fit, replace(known, start=since))
    by_last, expected = likelihood.compensator(
        fit.estimate, np.clip([last, known.end], since, known.end)
    )
    found = []
    if expected > UNLIKELY:
        sentence = (
            f"no event is on file for the {known.end - since:.3g} days before the start, where "
            f"the model expects {expected:,.0f}. If they are missing, the forecast is too low"
        )
        remedy = f"check that the catalog is whole after {_shown(fit, since)}, or start then"
        found.append(serious("unlikely-quiet", sentence, remedy))
    unseen = known.end - last
    if unseen > 0 and (unseen >= 1 or expected - by_last >= 1 or not has_catalog):
        sentence = (
            f"the record ends at {_shown(fit, last)}, so the {unseen:.3g} days from then to the "
            f"start are only assumed to be quiet. The model expects "
            f"{expected - by_last:,.1f} events in them"
        )
        found.append(warning("assumed-quiet", sentence, "give a --catalog that reaches the start"))
    return found


def _holes(fit: Fit, times: FloatArray) -> list[Finding]:
    """Find a stretch that is missing from a file, and refuse the file if that is most of it."""
    if len(times) < 2:
        return []
    fitted, waits = _fitted_events(fit).time, np.diff(times)
    # The clock counts the fit's own events, and after them runs at their calm rate.
    clock = np.searchsorted(fitted, times) + _calm_rate(fit) * (times - fit.window.end).clip(0)
    worst = int(np.diff(clock).argmax())
    n_missing = clock[worst + 1] - clock[worst]
    # A sequence may have died down to less than the fit's calm rate.
    usual_wait = np.median(waits[max(worst - TELLING, 0) : worst + TELLING])
    if n_missing < TELLING or (len(waits) > 2 and waits[worst] < 2 * TELLING * usual_wait):
        return []
    sentence = (
        f"the newer catalog has a gap: it holds no event from {_shown(fit, times[worst])} to "
        f"{_shown(fit, times[worst + 1])}, so at least {n_missing:,.0f} seem to be missing"
    )
    hole = serious("gap", sentence, "give a catalog that covers that time too")
    if waits[worst] > np.ptp(times) / 2:
        raise InputError(str(hole))
    return [hole]


def _check_gap(fit: Fit, known_until: float, needed_from: float, verb: str) -> None:
    days = needed_from - known_until
    if days * _calm_rate(fit) < TELLING:
        return
    missing = f"about {days * _calm_rate(fit):,.0f} events would be missing even in calm times"
    if verb == "begins":
        raise InputError(
            f"the newer catalog begins {days:,.1f} days after the fit ends, so {missing}; give one "
            f"that goes back to {_shown(fit, known_until)}"
        )
    raise InputError(
        f"the catalog ends at {_shown(fit, known_until)}, {days:,.1f} days before the forecast's "
        f"start, so {missing}; give a newer --catalog, or an earlier --start"
    )


def _calm_rate(fit: Fit) -> float:
    """Return the events per day in the calmer parts of the fitted window."""
    window, n_parts = fit.window, int(np.clip(fit.n_events // 50, 2, 40))
    counts = np.histogram(_fitted_events(fit).time, n_parts, (window.start, window.end))[0]
    return float(np.quantile(counts, 0.1, method="lower") * n_parts / window.duration)


def _check_magnitudes(fit: Fit, recent: Catalog) -> None:
    """Refuse a catalog that was cut well above m0, whose rate would be taken for a lull."""
    if not (len(recent) and math.isfinite(fit.window.m0)):
        return
    smallest = recent.magnitude.min()
    share_smaller = np.mean(_fitted_events(fit).magnitude < smallest - 0.1)
    if share_smaller * len(recent) > TELLING:
        raise InputError(
            f"the newer catalog starts at magnitude {smallest:g}, but the fit needs every event "
            f"from {fit.window.m0:g} up; give a fuller catalog, or fit with --m0 {smallest:g}"
        )


def _check_region(fit: Fit, recent: Catalog) -> None:
    """Refuse a catalog whose events all lie in a box that leaves out much of the fit's."""
    fitted = _fitted_events(fit)
    if not (len(recent) > 1 and has_places(recent) and has_places(fitted)):
        return
    middle = np.nanmedian(recent.columns["longitude"])
    old, new = _places(fitted, middle), _places(recent, middle)
    # One event for each day and area, so that an old sequence does not stand for the region.
    cells = np.floor([fitted.time, *(5 * old.T)]).T @ [1e8, 1e4, 1]
    old = old[np.unique(cells, return_index=True)[1]]
    (west, south), (east, north) = np.nanmin(new, axis=0), np.nanmax(new, axis=0)
    share = np.mean(((old < [west, south]) | (old > [east, north])).any(axis=1))
    usual_between = _calm_rate(fit) * np.diff(recent.time)
    n_usual = share * usual_between[usual_between < TELLING].sum()  # a gap shows nothing of places
    is_elsewhere = len(recent) > TELLING and not fit.model.in_region(recent).any()
    if is_elsewhere or (share > LEAST_SHARE and n_usual > TELLING):
        raise InputError(
            f"the newer catalog does not cover the fit's region: its events lie from longitude "
            f"{west:.2f} to {east:.2f} and latitude {south:.2f} to {north:.2f}, and {share:.0%} of "
            "the fit's lie outside that"
        )


def _places(events: Catalog, middle: float) -> FloatArray:
    longitude = middle + (events.columns["longitude"] - middle + 180) % 360 - 180
    return np.column_stack([longitude, events.columns["latitude"]])


def _fitted_events(fit: Fit) -> Catalog:
    events = fit.within_region.events
    return events.subset(events.time >= fit.window.start)


def _shown(fit: Fit, day: float) -> str:
    return name_instant(day, fit.window.events.dated)
