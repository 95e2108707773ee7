"""Which rows are not distinct earthquakes of known size."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from etaslab.arrays import BoolArray
from etaslab.catalog.dates import time_step
from etaslab.catalog.readers import options as reasons
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.vocabulary import (
    DELETED_WORDS,
    NON_EARTHQUAKE_CODES,
    NON_EARTHQUAKE_WORDS,
)
from etaslab.findings import Finding, warning

Values = Mapping[str, NDArray[Any]]

# How far apart the solutions for one earthquake can lie. First automatic ones are poor.
REVISION_DAYS = 120 / 86_400
REVISION_KM = 500
KM_PER_DEGREE = 111.2
LARGE_SHARE = 0.1
# GeoNet and other users of SeisComP, who have types that QuakeML 1.2 lacks.
IDS_WITH_MORE_TYPES = r"smi:|\d{4}p\d{6}$"


def screen(
    table: Table, values: Values, options: reasons.ReadOptions
) -> tuple[BoolArray, dict[str, int]]:
    """Return the rows to keep, and the number dropped for each reason. A row counts once."""
    keep = np.ones(len(table.cells), dtype=bool)
    dropped = {}

    def drop(reason: str, rows: BoolArray) -> None:
        if count := int(np.sum(rows & keep)):
            dropped[reason] = count
            keep[rows] = False

    withdrawn = np.zeros_like(keep)
    if "status" in table and options.drops(reasons.DELETED):
        withdrawn = _where(table, "status", DELETED_WORDS.__contains__)
        drop(reasons.DELETED, withdrawn)
    if "magnitude" in table and options.drops(reasons.NO_MAGNITUDE):
        drop(reasons.NO_MAGNITUDE, np.isnan(values["magnitude"]))
    if "event_type" in table and options.drops(reasons.NON_EARTHQUAKE):
        others = _other_sources(table, values)
        drop(reasons.NON_EARTHQUAKE, others)
        if "updated" in table:  # a later revision may have reclassified an earthquake
            withdrawn |= others
    if "event_id" in values and options.drops(reasons.REPEATED_ID):
        drop(reasons.REPEATED_ID, _superseded(table, values, keep, withdrawn))
    keeps_repeats = "event_id" in values and not options.drops(reasons.REPEATED_ID)
    if "magnitude" in table and options.drops(reasons.IDENTICAL_ROW) and not keeps_repeats:
        drop(reasons.IDENTICAL_ROW, _copies(table, values, keep))
    return keep, dropped


def large_losses(dropped: Mapping[str, int], n_kept: int) -> list[Finding]:
    """Return a warning for each reason for which a large share of the rows was dropped."""
    total = n_kept + sum(dropped.values())
    return [
        warning(
            "many-rows-dropped",
            f"{count:,} of {total:,} rows ({count / total:.0%}) are dropped as {reason}",
            f"if that is wrong, give --keep {reason}"
            if reason in reasons.DROP_REASONS
            else "check those rows in the file",
        )
        for reason, count in dropped.items()
        if count > max(1, LARGE_SHARE * total)
    ]


def _where(table: Table, role: str, test: Callable[[str], object]) -> BoolArray:
    codes, cells = pd.factorize(table.cells[role])
    texts = (str(cell).strip().lower().replace("_", " ") for cell in cells)
    return np.array([*(bool(test(text)) for text in texts), False])[codes]


def _other_sources(table: Table, values: Values) -> BoolArray:
    others = _where(
        table,
        "event_type",
        lambda kind: kind in NON_EARTHQUAKE_CODES or NON_EARTHQUAKE_WORDS.search(kind),
    )
    unnamed = np.flatnonzero(_where(table, "event_type", "other event".__eq__))
    if "event_id" in values:
        ids = pd.Series(values["event_id"][unnamed], dtype="str")
        unknown = ids.str.match(IDS_WITH_MORE_TYPES).to_numpy()
        if unknown.any():
            table.notes.append(
                f"{unknown.sum():,} events of the type 'other event' are kept, as it stands for "
                "volcano-tectonic earthquakes too; the agency's text format may tell them apart"
            )
        unnamed = unnamed[~unknown]
    others[unnamed] = True
    return others


def _superseded(table: Table, values: Values, kept: BoolArray, withdrawn: BoolArray) -> BoolArray:
    """Mark all rows of an event but the last updated. Their values break a tie, not their order."""
    ids = pd.Series(values["event_id"], dtype=values["event_id"].dtype)
    superseded = np.zeros(len(ids), dtype=bool)
    rows = np.flatnonzero(ids.duplicated(keep=False) & (kept | withdrawn))
    rows = rows[values["event_id"][rows] != ""]
    if not len(rows):
        return superseded
    columns = {"withdrawn": withdrawn, **values}
    versions = pd.DataFrame({name: column[rows] for name, column in columns.items()}, index=rows)
    if "updated" in table:
        stamps = table.cells["updated"].iloc[rows]
        updated = pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce")
        versions.insert(0, "updated", updated.set_axis(rows))
    alike = _could_be_one_event(versions)
    if not alike.all():
        table.notes.append(
            f"{np.sum(~alike):,} rows share an id with rows too far away in time or place to be "
            "the same earthquake, so their ids are ignored"
        )
    versions = versions[alike].sort_values(list(versions), na_position="first")
    superseded[versions.index[versions["event_id"].duplicated(keep="last")]] = True
    return superseded


def _could_be_one_event(versions: pd.DataFrame) -> pd.Series:
    """Mark the rows of each id whose rows are all close enough to be the same earthquake."""

    def range_by_id(column: pd.Series) -> pd.Series:
        by_id = column.groupby(versions["event_id"])
        return (by_id.transform("max") - by_id.transform("min")).fillna(0)

    alike = range_by_id(versions["time"]) <= REVISION_DAYS
    if {"longitude", "latitude"} <= set(versions):
        longitude, latitude = versions["longitude"], versions["latitude"]
        east = np.minimum(range_by_id(longitude % 360), range_by_id((longitude + 180) % 360))
        cosine = np.cos(np.radians(latitude.fillna(0)))
        east *= cosine.groupby(versions["event_id"]).transform("min")
        alike &= KM_PER_DEGREE * np.hypot(east, range_by_id(latitude)) <= REVISION_KM
    return alike


def _copies(table: Table, values: Values, kept: BoolArray) -> BoolArray:
    """Mark the rows that repeat a kept one in every cell, unless they could agree by chance."""
    time = values["time"]
    copies = np.zeros(len(time), dtype=bool)
    ordered = np.sort(time)
    tied = ordered[1:][np.diff(ordered) == 0]
    if not len(tied) or ("latitude" not in values and time_step(ordered)):
        return copies
    rows = np.flatnonzero(np.isin(time, tied) & kept)  # or a dropped row would pass for the first
    alike = pd.DataFrame({name: column[rows] for name, column in values.items()})
    rows = rows[alike.duplicated(keep=False)]
    if len(rows):
        copies[rows] = pd.Series(table.whole_rows(table.cells.index[rows])).duplicated()
    return copies
