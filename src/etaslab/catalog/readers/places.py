"""Coordinates in degrees north and east, and depths in kilometres downwards."""

import re

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog import local_frame
from etaslab.catalog.readers.columns import LOCAL
from etaslab.catalog.readers.numbers import PLACEHOLDERS, parse_numbers
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.vocabulary import HEMISPHERES, UNITS_PER_KM, simplify, unit_of
from etaslab.errors import InputError

LARGEST_DEGREES = {"longitude": 360, "latitude": 90}
NO_COORDINATE = (-9999, -999, 999, 9999)


def parse_places(table: Table) -> dict[str, FloatArray]:
    """Return those of `longitude`, `latitude` and `depth` that the table has."""
    places = {role: _degrees(table, role) for role in LARGEST_DEGREES if role in table}
    if any(role in table for role in LOCAL):
        places = {"longitude": _local(table, "x", 0), "latitude": _local(table, "y", 1)}
        table.notes.append(local_frame.NOTE)
    if "depth" in table:
        places["depth"] = _depths(table)
    return places


def _local(table: Table, name: str, axis: int) -> FloatArray:
    role = next((each for each in LOCAL if each[0] == name and each in table), name)
    unit = role[2:] or unit_of(table.headings.get(role, ""))
    if unit not in (*UNITS_PER_KM, "km"):
        raise InputError(
            f"name {name} with its unit, as in --columns {name}_m=NAME or {name}_km=NAME"
        )
    return local_frame.as_degrees(parse_numbers(table, role) / UNITS_PER_KM.get(unit, 1), axis)


def _degrees(table: Table, role: str) -> FloatArray:
    degrees = parse_numbers(table, role)
    degrees = np.where(np.isin(degrees, NO_COORDINATE), np.nan, degrees)
    for part, per_degree in {f"{role}_minutes": 60, f"{role}_seconds": 3600}.items():
        if part in table:
            degrees += np.copysign(parse_numbers(table, part) / per_degree, degrees)
    table.require(~(np.abs(degrees) > LARGEST_DEGREES[role]), role, f"is not a {role}")
    if (side := f"{role}_side") in table:
        words = table.cells[side].astype("str").str.strip().str.lower()
        forwards, backwards = _hemispheres(table.headings[role], role)
        table.require(words.isin(forwards | backwards) | words.isna(), side, "is not N, S, E or W")
        return np.where(words.isin(backwards), -np.abs(degrees), degrees)
    # Under such a heading, numbers that are all negative have their sign already.
    if _counts_backwards(table.headings[role], role) and (degrees > 0).any():
        direction = "south" if role == "latitude" else "west"
        table.notes.append(f"{role}s are read as degrees {direction}, as their heading says")
        return 0.0 - degrees
    return degrees


def _hemispheres(heading: str, role: str) -> tuple[set[str], set[str]]:
    """Return the words for a coordinate's two directions. O is west in Spanish, east in German."""
    forwards, backwards = HEMISPHERES[role]
    return forwards, backwards if simplify(heading) == "longitud" else backwards - {"o"}


def _counts_backwards(heading: str, role: str) -> bool:
    """Tell whether a heading says south or west, and not also north or east, or a minus sign."""
    words = set(re.findall(r"[^\W\d_º]+", heading.lower()))
    forwards, backwards = _hemispheres(heading, role)
    is_signed = re.search(r"(?i)neg|minus|\b\w/\w\b|(^|[^\w])-|-($|[^\w])", heading)
    is_sexagesimal = words & {"m", "min"}  # where `s` is for seconds
    return bool(words & backwards) and not (words & forwards or is_signed or is_sexagesimal)


def _depths(table: Table) -> FloatArray:
    depth = parse_numbers(table, "depth")
    unit = unit_of(table.headings["depth"]) or ("m" if "x_m" in table else "")
    if unit in UNITS_PER_KM:
        depth = (depth / UNITS_PER_KM[unit]).round(12)
    elif np.sum(np.abs(depth) > 1000) > len(depth) / 2:
        table.notes.append("most depths exceed 1,000, so they are read as metres")
        depth = depth / 1000
    else:
        depth = np.where(np.isin(depth, PLACEHOLDERS), np.nan, depth)
    return 0.0 - depth if "elevation" in table.named else depth
