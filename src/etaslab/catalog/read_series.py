"""Reading a table of times and rates, in any form that a catalog may have."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from etaslab.catalog.read import open_table
from etaslab.catalog.readers.columns import ABSENT, NoTimeColumn
from etaslab.catalog.readers.numbers import parse_numbers
from etaslab.catalog.readers.numeric_times import unit_in_heading
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.times import parse_times
from etaslab.catalog.readers.vocabulary import ROW_COUNTER, simplify
from etaslab.catalog.series import PER_DAY, RateSeries
from etaslab.errors import InputError

BARREL, GALLON = 0.158987294928, 0.003785411784
CUBIC_METRES = {"m3": 1.0, "l": 1e-3, "litres": 1e-3, "liters": 1e-3, "bbl": BARREL, "gal": GALLON}
IN_A_DAY = {"day": 1.0, "d": 1.0, "hour": 24.0, "hr": 24.0, "h": 24.0, "month": 12 / 365.25}
IN_A_DAY |= {"minute": 1440.0, "min": 1440.0, "second": 86_400.0, "sec": 86_400.0, "s": 86_400.0}
SHORT_UNITS = {"bpm": "bbl/min", "bpd": "bbl/day", "gpm": "gal/min", "lps": "l/s", "lpm": "l/min"}
UNIT = re.compile(r"([a-z]+3?) ?(?:/| per ) ?([a-z]+)|([a-z]+3?) ([a-z]+)-1")
NAMES_A_RATE = re.compile(r"rate|flow|^q$|^inj(ection)?$")
NAMES_A_TOTAL = re.compile(r"cum|total|vol")


def read_series(
    source: Any,
    *,
    date_order: str | None = None,
    time_unit: str | None = None,
    time_zone: str | None = None,
) -> RateSeries:
    """From a file, a DataFrame, or lists under `time` and `rate`. The options are a catalog's.

    Rates are volume per day, unless their heading names another unit, as in `flow (l/s)`.
    """
    if isinstance(source, Mapping):
        if "dated" in source:
            return RateSeries.from_rows(**source)
        source = pd.concat({name: pd.Series(cells) for name, cells in source.items()}, axis=1)
    options = ReadOptions({"magnitude": ABSENT}, date_order=date_order)
    try:
        with open_table(source, options) as table:
            others = list(table.unread)
    except InputError as error:
        if NoTimeColumn in (type(error), type(error.__cause__)):
            raise InputError(f"{source} needs headings, such as `time,rate`") from error
        raise
    with open_table(source, replace(options, extra=others)) as table:
        column = _rate_column({name: table.headings[name] for name in others})
    # In a magnitude's place, the rate tells rows from titles, units and footers.
    with open_table(source, replace(options, columns={"magnitude": column})) as table:
        return _build(table, replace(options, time_unit=time_unit, time_zone=time_zone))


def _rate_column(headings: dict[str, str]) -> str:
    headings = {key: text for key, text in headings.items() if not _is_counter(text)}
    rates = [key for key, text in headings.items() if _names_a_rate(text)]
    choices = [key for key in rates if simplify(headings[key]) == "rate"] or rates or list(headings)
    if len(choices) != 1:
        listed = ", ".join(repr(headings[key].strip()[:40]) for key in choices[:20])
        raise InputError(
            f"it is not clear which of {listed} is the rate; head that one `rate`"
            if choices
            else "it has no column of rates beside its times"
        )
    if not rates and NAMES_A_TOTAL.search(simplify(headings[choices[0]])):
        raise InputError(
            f"column {headings[choices[0]]!r} seems to hold volumes, not rates; give the volume "
            "per day, under the heading `rate`"
        )
    return choices[0]


def _is_counter(heading: str) -> bool:
    return bool(ROW_COUNTER.fullmatch(simplify(heading)))


def _names_a_rate(heading: str) -> bool:
    key = simplify(heading)
    return bool(NAMES_A_RATE.search(key) or _unit_words(heading)) and "cum" not in key


def _unit_words(heading: str) -> tuple[str, str] | None:
    """A unit of volume and one of time, from `m³/h`, `m3_per_h`, `m^3 h-1` or `bpm`."""
    text = unicodedata.normalize("NFKC", heading).lower().replace("\u2212", "-")
    text = re.sub(r"[\^*]", "", text).replace("_", " ")
    text = re.sub(r"[a-z]+", lambda word: SHORT_UNITS.get(word[0], word[0]), text)
    if found := UNIT.search(text):
        volume, time = filter(None, found.groups())
        return volume, time
    found = re.search(rf"\b({'|'.join(CUBIC_METRES)}) ?({'|'.join(IN_A_DAY)})\W*$", text)
    return (found[1], found[2]) if found else None


def _unit(heading: str) -> tuple[str, float]:
    """The unit's name, and what turns a rate in it into cubic metres a day."""
    if not (words := _unit_words(heading)):
        return "", 1.0
    volume, time = words
    if volume in CUBIC_METRES and time in IN_A_DAY:
        factor = CUBIC_METRES[volume] * IN_A_DAY[time]
        return PER_DAY if factor == 1 else f"{volume}/{time}", factor
    if IN_A_DAY.get(time) == 1:
        return "", 1.0
    raise InputError(
        f"the unit of column {heading!r} is not known; give the rates per day, under the heading "
        "`rate`, or in m3, l, bbl or gal per s, min, h, day or month"
    )


def _build(table: Table, options: ReadOptions) -> RateSeries:
    table.cells = table.cells.rename(columns={"magnitude": "rate"}).dropna(how="all")
    table.headings["rate"] = table.headings.pop("magnitude")
    if table.cells.empty:
        raise InputError("it has no rows")
    for complaint, rows in table.misshapen.items():
        table.require(~table.cells.index.isin(rows), None, complaint)
    if unit_in_heading(table.headings.get("time", "")):  # the option may be for the catalog alone
        options = replace(options, time_unit=None)
    time, dated = parse_times(table, options)
    rate = parse_numbers(table, "rate")
    table.require(np.isfinite(rate), "rate", "is not a rate; write 0 where nothing flowed")
    table.require(np.diff(time, prepend=time[0]) >= 0, None, "is earlier than the row before it")
    unit, factor = _unit(table.headings["rate"])
    series = RateSeries.from_rows(time, factor * rate, dated, unit)
    notes = [text.replace("holds no event", "holds no rate") for text in table.notes]
    notes += [f"rates are converted from {unit} to {PER_DAY}"] * (factor != 1)
    return replace(series, notes=(*notes, *table.warnings, *series.notes))
