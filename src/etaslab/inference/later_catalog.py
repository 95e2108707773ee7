"""Meeting a fit with another catalog, whose events must be selected as the fit's own were."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.criteria import Selection
from etaslab.catalog.dates import Instant, format_instant, name_instant
from etaslab.catalog.selection import apply_selection
from etaslab.catalog.window import Window, select_window
from etaslab.errors import InputError
from etaslab.findings import Finding, note, serious, warning
from etaslab.inference.result import Fit
from etaslab.models.likelihood.complete import Likelihood

PLACES = ("longitude", "latitude")
COLUMNS_OF = {"regions": PLACES, "zone": PLACES, "min_depth": ("depth",), "max_depth": ("depth",)}
COLUMNS_OF |= {"magnitude_types": ("magnitude_type",)}
TELLING = 15  # events; so many too few or too many are not chance
MARGIN = 0.1  # of the range that the fit's events span
STRAY_SHARE = 0.2


def as_fitted(fit: Fit, catalog: Catalog) -> Catalog:
    """Apply the fit's selection to a catalog, and add findings that say what came of that.

    A limit that the catalog was given itself stays in the place of the fit's.
    """
    if not len(catalog := Catalog.of(catalog)):
        raise InputError("the catalog has no events")
    if catalog.dated != fit.window.events.dated:
        kinds = ("days", "dates") if catalog.dated else ("dates", "days")
        raise InputError("the fit's times are {} but the catalog's are {}".format(*kinds))
    usable, found = _usable_limits(fit.window.events.selection, catalog)
    selected = apply_selection(usable, catalog)
    if len(selected) < len(catalog):
        kept = f"keeps {len(selected):,} of the catalog's {len(catalog):,} events"
        found.append(note("selection", f"the fit's selection ({usable}) {kept}"))
    if usable.max_magnitude is not None:
        but_for_size = apply_selection(replace(usable, max_magnitude=None), catalog)
        found += _large_events_left_out(fit, but_for_size, usable.max_magnitude)
    last = name_instant(catalog.time[-1], catalog.dated)
    found.append(note("catalog-end", f"the catalog ends at {last}"))
    return selected.noting(*found, *_wider_than_the_fit(fit, selected))


def held_out_window(
    fit: Fit, catalog: Catalog, start: Instant | None, end: Instant | None
) -> Window:
    """Cut a window from another catalog, with the fit's selection, time axis and m0."""
    fitted, catalog = fit.window, as_fitted(fit, catalog)
    if not len(catalog):
        raise InputError(
            f"no event of the catalog is within the fit's selection ({fitted.events.selection})"
        )
    m0 = fitted.m0 if math.isfinite(fitted.m0) else None
    if start is not None:
        return select_window(catalog, m0, start, end)
    if end is None and catalog.time[-1] <= fitted.end:
        shown = format_instant(fitted.end, catalog.dated)
        raise InputError(f"the catalog has no events after the fit's end, {shown}")
    window = select_window(catalog, m0, format_instant(fitted.end, catalog.dated), end)
    # An event on the fit's last instant was fitted, so is history here.
    return replace(window, start=float(np.nextafter(fitted.end, np.inf)))


def later_likelihood(fit: Fit, window: Window) -> Likelihood:
    """Prepare the fit's likelihood of other events, which must not set its b-value."""
    b = fit.derived.loc["b_value", "estimate"]
    return (fit.model.given_b(b) if b > 0 else fit.model).likelihood(window)


def _usable_limits(fitted: Selection, catalog: Catalog) -> tuple[Selection, list[Finding]]:
    usable, found, own = {}, [], catalog.selection.limits
    for name, value in fitted.limits.items():
        limit = Selection(**{name: value})
        lacking = [key for key in COLUMNS_OF.get(name, ()) if not _has(catalog, key)]
        if lacking:
            sentence = f"the fit's events are those {limit}, but the catalog has no {lacking[0]}"
            remedy = "make sure that it holds only such events"
            found.append(warning("other-selection", sentence, remedy))
        elif name not in own:
            usable[name] = value
        elif own[name] != value:
            sentence = (
                f"the fit's events are those {limit}, but the catalog's were chosen otherwise"
            )
            remedy = "leave out that option, and the fit's own selection is used"
            found.append(warning("other-selection", sentence, remedy))
    return Selection(**usable), found


def _has(catalog: Catalog, column: str) -> bool:
    return column in catalog.columns and bool(pd.notna(catalog.columns[column]).any())


def _large_events_left_out(fit: Fit, catalog: Catalog, limit: float) -> list[Finding]:
    largest = catalog.magnitude[catalog.time > fit.window.end].max(initial=-np.inf)
    if not largest > limit:
        return []
    sentence = f"an M{largest:.1f} since the fit is left out, as it takes events up to M{limit:g}"
    return [serious("large-event-left-out", sentence, "fit again without --up-to-magnitude")]


def _wider_than_the_fit(fit: Fit, catalog: Catalog) -> list[Finding]:
    """Notice events far outside the fit's, as when its file was cut before etaslab read it.

    Where the two overlap in time that is decisive, since a new sequence cannot explain it.
    """
    fitted, limits = fit.window.events, catalog.selection.limits
    settled = {key for name in limits for key in COLUMNS_OF.get(name, ())}
    settled |= set(PLACES) if fit.model.has_places else set()
    names = [key for key in (*PLACES, "depth") if _has(fitted, key) and _has(catalog, key)]
    if len(fitted) < 2 * TELLING or not set(names) - settled:
        return []
    judged = ~(catalog.magnitude < fit.window.m0)
    overlap = judged & (catalog.time >= fitted.time[0]) & (catalog.time <= fit.window.end)
    judged = overlap if overlap.sum() >= TELLING else judged
    strays = np.zeros(judged.sum(), dtype=bool)
    for name in set(names) - settled:
        strays |= _is_beyond(catalog.columns[name][judged], fitted.columns[name], name)
    if strays.sum() < max(TELLING, STRAY_SHARE * len(strays)):
        return []
    sentence = (
        f"{strays.mean():.0%} of the catalog's events lie well outside the area or the depths of "
        "the fit's, and are taken as its own"
    )
    remedy = "cut the catalog as the fit's was, or fit again with --box, --region or --max-depth"
    return [serious("wider-catalog", sentence, remedy)]


def _is_beyond(values: FloatArray, known: FloatArray, name: str) -> np.ndarray:
    if name == "longitude":  # which may wrap round
        origin = known[np.isfinite(known)][0]
        values, known = ((each - origin + 180) % 360 for each in (values, known))
    low, high = np.nanmin(known), np.nanmax(known)
    return (values < low - MARGIN * (high - low)) | (values > high + MARGIN * (high - low))
