"""Reading a table of times and rates, in any form that a catalog may have."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.catalog.read import open_table
from etaslab.catalog.readers.columns import ABSENT, MissingColumn, option_name, recognise
from etaslab.catalog.readers.numbers import parse_numbers, refuse_thousands_marks
from etaslab.catalog.readers.numeric_times import unit_in_heading
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.rate_units import unit_of_rate, unit_words
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.times import parse_times
from etaslab.catalog.readers.vocabulary import CALENDAR, ROW_COUNTER, simplify
from etaslab.catalog.readers.zones import names_a_zone
from etaslab.catalog.series import PER_DAY, RateSeries
from etaslab.errors import InputError

NAMES_A_RATE = re.compile(r"rate|flow|^q$|^inj(ection)?$")
NAMES_A_TOTAL = re.compile(r"cum|total|vol")
NAMES_ANOTHER_THING = re.compile(r"back|return|pressure")
# Tried last, since such a column may stand beside the true time.
OTHER_TIMES = ("day", "elapsed time", "time elapsed", "time since start", "days since start")


def read_series(
    source: Any,
    *,
    date_order: str | None = None,
    time_unit: str | None = None,
    time_zone: str | None = None,
) -> RateSeries:
    """Read a rate series from a file, a DataFrame, or a mapping with lists `time` and `rate`.

    Rates are volume per day, unless their heading names another unit, as in `flow (l/s)`. The
    options are those of `read_catalog`.
    """
    if isinstance(source, Mapping):
        if "dated" in source:
            return RateSeries.from_rows(**source)
        source = pd.concat({name: pd.Series(cells) for name, cells in source.items()}, axis=1)
    given = {"date_order": date_order, "time_unit": time_unit, "time_zone": time_zone}
    for time in (None, *OTHER_TIMES):
        try:
            series = _read(source, {"time": time} if time else {}, date_order, time_unit, time_zone)
            return replace(series, reading={key: value for key, value in given.items() if value})
        except InputError as error:
            if MissingColumn in (type(error), type(error.__cause__)):
                continue
            if re.search("--(columns|table)", str(error)):
                remedy = "That option is for the catalog: edit this file instead"
                raise InputError(f"{error}. {remedy}") from error
            raise
    raise InputError(
        f"{source} needs headings that name its times and rates, as `time,rate` or "
        "`time (h),rate` do"
    )


def _read(
    source: Any, named: dict[str, str], date_order: str | None, unit: str | None, zone: str | None
) -> RateSeries:
    options = ReadOptions({**named, "magnitude": ABSENT}, date_order=date_order)
    with open_table(source, options) as table:
        names = [column.heading for column in table.columns]
        others = [option_name(names, column.position) for column in table.unused]
    with open_table(source, replace(options, extra=others)) as table:
        headings = {
            key: table.headings[key]
            for key in others
            if not ROW_COUNTER.fullmatch(simplify(table.headings[key]))
        }
        column = _rate_column(headings)
    parts = {simplify(text) for key, text in headings.items() if key != column}
    if named and parts & {word for words in CALENDAR.values() for word in words}:
        raise MissingColumn("that column is only a part of the time")
    # In a magnitude's place, the rate tells rows from titles, units and footers.
    options = replace(options, columns={**named, "magnitude": column}, as_text=["magnitude"])
    with open_table(source, options) as table:
        if len(headings) > 1 or not _names_a_rate(headings[column]):
            table.notes.append(f"the rate is read from column {headings[column].strip()!r}")
        return _build(table, replace(options, time_unit=unit, time_zone=zone))


def _rate_column(headings: dict[str, str]) -> str:
    rates = [key for key, text in headings.items() if _names_a_rate(text)]
    if not rates and "magnitude" in recognise(list(headings.values())):
        raise InputError("it holds magnitudes, not rates; give the rates a file of their own")
    choices = [key for key in rates if simplify(headings[key]) == "rate"] or rates or list(headings)
    if any(re.fullmatch(r"\S+,\S+", headings[key]) for key in choices):
        raise MissingColumn("a heading's own spaces were taken to part the columns")
    if len(choices) > 1:
        listed = ", ".join(repr(headings[key].strip()[:40]) for key in choices[:20])
        raise InputError(f"it is not clear which of {listed} is the rate; head that one `rate`")
    if not choices or NAMES_ANOTHER_THING.search(simplify(headings[choices[0]])):
        raise InputError("it has no column of rates beside its times")
    if not rates and NAMES_A_TOTAL.search(simplify(headings[choices[0]])):
        raise InputError(
            f"column {headings[choices[0]]!r} seems to hold volumes, not rates; give the volume "
            "per day, under the heading `rate`"
        )
    return choices[0]


def _names_a_rate(heading: str) -> bool:
    key = simplify(heading)
    is_other = "cum" in key or NAMES_ANOTHER_THING.search(key)
    return bool(NAMES_A_RATE.search(key) or unit_words(heading)) and not is_other


def _build(table: Table, options: ReadOptions) -> RateSeries:
    table.cells = table.cells.rename(columns={"magnitude": "rate"}).dropna(how="all")
    table.headings["rate"] = table.headings.pop("magnitude")
    if table.cells.empty:
        raise InputError("it has no rows")
    table.require_aligned()
    # The options may be for the catalog alone.
    if unit_in_heading(table.headings.get("time", "")):
        options = replace(options, time_unit=None)
    if names_a_zone(table):
        options = replace(options, time_zone=None)
    time, dated = parse_times(table, options)
    refuse_thousands_marks(table, "rate")
    rate = parse_numbers(table, "rate")
    table.require(np.isfinite(rate), "rate", "is not a rate; write 0 where nothing flowed")
    table.require(np.diff(time, prepend=time[0]) >= 0, None, "is earlier than the row before it")
    _check_repeats(table, time, rate)
    unit, factor = unit_of_rate(table.headings["rate"])
    series = RateSeries.from_rows(time, factor * rate, dated, unit)
    if factor != 1:
        table.notes.append(f"rates are converted from {unit} to {PER_DAY}")
    return replace(series, findings=(*table.findings, *series.findings))


def _check_repeats(table: Table, time: FloatArray, rate: FloatArray) -> None:
    """Report rates that a later row at the same time replaces, as rows for several wells would."""
    before, after = np.r_[0.0, rate[:-1]], np.r_[rate[1:], 0.0]
    lost = np.append(np.diff(time) == 0, False) & (rate != after) & (rate != before)
    if len(np.unique(time[lost])) > len(np.unique(time)) / 2:
        remedy = "if they are of several wells, add them up"
        table.refuse_ambiguous(lost, "rate", f"has another rate at the same time; {remedy}")
    if lost.any():
        table.notes.append(table.describe(lost, "rate", "gives way to a later row at its time"))
