"""Choosing events by time, size and place."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from etaslab.arguments import as_number
from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.criteria import Selection
from etaslab.catalog.dates import Instant, format_instant, parse_instant
from etaslab.catalog.distances import Place, distances_from
from etaslab.catalog.duplicates import without_duplicates
from etaslab.catalog.magnitude_types import has_type
from etaslab.errors import InputError


def select_events(
    catalog: Catalog,
    *,
    start: Instant | None = None,
    end: Instant | None = None,
    min_magnitude: float | None = None,
    max_magnitude: float | None = None,
    min_depth: float | None = None,
    max_depth: float | None = None,
    region: Any = None,
    magnitude_type: str | Sequence[str] = (),
    merge_duplicates: bool = False,
) -> Catalog:
    """Return the events within all the limits given, which are inclusive. Depths are in km.

    An event that lacks a value is outside any limit on that value. The result's `selection`
    records the limits, but for those of time and the smallest magnitude, which a window has.
    """
    if not len(catalog):
        return catalog
    first = -math.inf if start is None else parse_instant(start, catalog.dated, "start")
    last = math.inf if end is None else parse_instant(end, catalog.dated, "end")
    if first > last:
        shown = [format_instant(day, catalog.dated) for day in (first, last)]
        raise InputError(f"the start {shown[0]} is after the end {shown[1]}")
    keep = (catalog.time >= first) & (catalog.time <= last)
    if min_magnitude is not None:
        keep &= _between(catalog, "magnitude", min_magnitude, max_magnitude)
    regions: tuple[dict[str, Any], ...] = ()
    if region is not None:
        from etaslab.catalog.region import Region

        regions = (Region.of(region).to_geojson(),)
    types = magnitude_type.split(",") if isinstance(magnitude_type, str) else magnitude_type
    selection = Selection(
        regions,
        None,
        min_depth,
        max_depth,
        max_magnitude,
        magnitude_types=tuple(filter(None, map(str.strip, types or ()))),
        merge_duplicates=merge_duplicates or None,
    )
    return apply_selection(selection, catalog if keep.all() else catalog.subset(keep))


def apply_selection(selection: Selection, catalog: Catalog) -> Catalog:
    """Return the events within a selection's limits, as a catalog that remembers them."""
    if not (selection.limits and len(catalog)):
        return catalog
    keep = np.ones(len(catalog), dtype=bool)
    if selection.max_magnitude is not None:
        keep &= _between(catalog, "magnitude", None, selection.max_magnitude)
    if (selection.min_depth, selection.max_depth) != (None, None):
        keep &= _between(catalog, "depth", selection.min_depth, selection.max_depth)
    for geometry in selection.regions:
        from etaslab.catalog.region import Region

        places = _values(catalog, "longitude"), _values(catalog, "latitude")
        keep &= Region.from_geojson(geometry).contains(*places)
    if zone := selection.zone:
        centre = Place(zone["longitude"], zone["latitude"])
        keep &= distances_from(catalog, centre) <= zone["radius"]
    if selection.magnitude_types:
        keep &= has_type(catalog, selection.magnitude_types)
    kept = catalog.subset(keep)
    if selection.merge_duplicates and not catalog.selection.merge_duplicates:
        kept = without_duplicates(kept)
    return replace(kept, selection=catalog.selection.narrowed(selection))


def _between(catalog: Catalog, name: str, least: float | None, most: float | None) -> BoolArray:
    lower = -math.inf if least is None else as_number(least, f"a limit of {name}")
    upper = math.inf if most is None else as_number(most, f"a limit of {name}")
    if not lower <= upper:
        raise InputError(f"the {name} range from {lower:g} to {upper:g} is empty")
    values = _values(catalog, name)
    return (values >= lower) & (values <= upper)


def _values(catalog: Catalog, name: str) -> FloatArray:
    values = catalog.magnitude if name == "magnitude" else catalog.columns.get(name)
    if values is None or np.isnan(values).all():
        raise InputError(
            f"cannot select by {name}: the catalog has none; if its column was not recognised, "
            f"name it with --columns {name}=NAME"
        )
    return values
