"""Bringing a fit's events up to date from a newer catalog, without fitting again."""

import math
from dataclasses import replace

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant, format_instant, parse_instant
from etaslab.catalog.distances import has_places
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.result import Fit

TELLING_ABSENCE = 15  # events; where so many would be usual, none is not chance
LEAST_SHARE = 0.1  # of the fit's events, that must be left out for it to matter
PLACES = ("longitude", "latitude")


def updated_window(fit: Fit, catalog: Catalog | None, start: Instant | None) -> Window:
    """Return the events from m0 up that are known at `start`, by default the last event's time.

    The fit's own events serve until the newer catalog begins, so that may hold only recent ones.
    """
    fitted, known = fit.window, fit.window.events
    if catalog is not None:
        _check_kind(fit, catalog)
    last = fitted.end if catalog is None else max(catalog.time[-1], fitted.end)
    end = last if start is None else parse_instant(start, known.dated, "the forecast's start")
    if end <= fitted.start:
        raise InputError(
            f"the forecast would start before the fit does, at {_shown(fit, fitted.start)}"
        )
    if catalog is not None:
        _check_gap(fit, fitted.end, min(catalog.time[0], end), "begins")
        recent = catalog.subset((catalog.time <= end) & ~(catalog.magnitude < fitted.m0))
        _check_magnitudes(fit, recent)
        _check_region(fit, recent)
        known = _joined(known.subset(known.time < catalog.time[0]), recent)
    _check_gap(fit, last, end, "ends")
    return replace(fitted, events=known.subset(known.time <= end), end=float(end))


def _check_kind(fit: Fit, catalog: Catalog) -> None:
    if not len(catalog):
        raise InputError("the newer catalog has no events")
    if catalog.dated != fit.window.events.dated:
        kinds = ("days", "dates") if catalog.dated else ("dates", "days")
        raise InputError("the fit's times are {} but the newer catalog's are {}".format(*kinds))
    if fit.model.has_places and not has_places(catalog):
        raise InputError("the fit has places, so the newer catalog needs longitudes and latitudes")
    if fit.model.needs_magnitudes and not catalog.has_magnitudes:
        raise InputError("the fit has magnitudes, so the newer catalog needs them too")


def _check_gap(fit: Fit, known_until: float, needed_from: float, verb: str) -> None:
    days = needed_from - known_until
    if days * _calm_rate(fit) < TELLING_ABSENCE:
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
    if share_smaller * len(recent) > TELLING_ABSENCE:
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
    n_usual = share * _calm_rate(fit) * np.ptp(recent.time)
    is_elsewhere = len(recent) > TELLING_ABSENCE and not fit.model.in_region(recent).any()
    if is_elsewhere or (share > LEAST_SHARE and n_usual > TELLING_ABSENCE):
        raise InputError(
            f"the newer catalog does not cover the fit's region: its events lie from longitude "
            f"{west:.2f} to {east:.2f} and latitude {south:.2f} to {north:.2f}, and {share:.0%} of "
            "the fit's lie outside that"
        )


def _places(events: Catalog, middle: float) -> FloatArray:
    longitude = middle + (events.columns["longitude"] - middle + 180) % 360 - 180
    return np.column_stack([longitude, events.columns["latitude"]])


def _fitted_events(fit: Fit) -> Catalog:
    events = fit.window.events
    return events.subset((events.time >= fit.window.start) & fit.model.in_region(events))


def _joined(earlier: Catalog, later: Catalog) -> Catalog:
    names = [
        name for name in (*PLACES, "depth") if name in earlier.columns and name in later.columns
    ]
    columns = {name: np.append(earlier.columns[name], later.columns[name]) for name in names}
    times, magnitudes = np.hstack([[each.time, each.magnitude] for each in (earlier, later)])
    return Catalog(times, magnitudes, columns, dated=later.dated)


def _shown(fit: Fit, day: float) -> str:
    instant = format_instant(day, fit.window.events.dated)
    return f"{instant[:16]}Z" if isinstance(instant, str) else f"day {instant:.6g}"
