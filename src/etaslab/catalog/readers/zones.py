"""From the times on a local clock to UTC."""

import re
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from numbers import Real
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
import pandas as pd

from etaslab.arrays import BoolArray, Dates
from etaslab.catalog.readers.columns import ABSENT
from etaslab.catalog.readers.half_days import on_24_hour_clock
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.vocabulary import (
    AMBIGUOUS_ZONES,
    LIKELY_ZONES,
    LOCAL_TIME,
    ZONE_HOURS,
    ZONE_IN_WORDS,
    simplify,
)
from etaslab.errors import InputError
from etaslab.findings import warning

OFFSET = r"(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d)|(?P<fraction>\.\d+))?"
HOW_TO_SAY = "give --time-zone with a name such as Asia/Kolkata or an offset such as +05:30"


def parse_zone(text: str) -> tzinfo:
    """Return the time zone with this IANA name, abbreviation or offset east of UTC."""
    name = text.strip().lower()
    if match := re.fullmatch(rf"(?:utc|gmt)? ?{OFFSET}", name):
        if abs(_offset(match)) <= timedelta(hours=14):
            return timezone(_offset(match))
    elif name not in AMBIGUOUS_ZONES:
        if name in ZONE_HOURS and name not in ("cet", "eet"):  # IANA's have daylight saving
            return timezone(timedelta(hours=ZONE_HOURS[name]))
        try:
            return ZoneInfo(text.strip())
        except (ZoneInfoNotFoundError, ValueError, OSError):
            if known := [key for key in available_timezones() if key.lower() == name]:
                return ZoneInfo(known[0])
    raise InputError(f"{text!r} is not a time zone, or not just one; {HOW_TO_SAY}")


def to_utc(
    dates: Dates,
    table: Table,
    given: str | None,
    labels: pd.Series | None = None,
    zoned: BoolArray | None = None,
) -> Dates:
    """Convert a table's local dates to UTC from the zone `given`, in a column, or in their heading.

    `labels` are ambiguous abbreviations after the times, such as `pst`, or missing. The `zoned`
    rows carried an offset of their own, and are UTC already.
    """
    local = np.ones(len(dates), dtype=bool) if zoned is None else ~zoned
    if not local.any():
        return dates
    if "am_pm" in table:
        dates = on_24_hour_clock(dates, table)
    if labels is None and "time_zone" in table:
        labels = table.cells["time_zone"].astype("str").str.lower()
    if given:
        zones, reason = {parse_zone(given): local}, ""
    elif "time_zone" in table:
        zones, reason = (
            _zones_in_column(table, local),
            f", as {table.column('time_zone').shown} says",
        )
    else:
        zones, reason = {_zone_in_heading(table) or UTC: local}, ", as their heading says"
    shifted = [zone for zone in zones if zone.utcoffset(None) != timedelta(0)]
    if shifted:
        dates = dates.copy()
        listed = " and ".join(map(str, shifted[:5]))
        table.notes.append(f"times are converted to UTC from {listed}{reason}")
    for zone in shifted:
        rows = zones[zone]
        dates[rows] = _from_zone(dates[rows], table, zone, None if labels is None else labels[rows])
    return dates


def _zones_in_column(table: Table, local: BoolArray) -> dict[tzinfo, BoolArray]:
    """Return each zone that the column names, with those of the `local` rows that are in it."""
    table.used.add("time_zone")
    column = table.cells["time_zone"]
    table.refuse_ambiguous(local & column.isna(), "time_zone", unclear_zone(None))
    zones: dict[tzinfo, BoolArray] = {}
    for cell in column[local].unique():
        rows = local & (column == cell).to_numpy()
        try:
            zone = parse_zone(_zone_text(cell))
        except InputError:
            question = unclear_zone(AMBIGUOUS_ZONES.get(simplify(str(cell))))
            question += f"; if it is no zone, give {table.remedy(time_zone=ABSENT)}"
            raise InputError(table.describe(rows, "time_zone", question)) from None
        zones[zone] = rows | zones.get(zone, False)
    # It may give the zones of the epicentres, or of another column of times.
    is_doubtful = sum(isinstance(zone, ZoneInfo) for zone in zones) > 1
    is_doubtful |= any(each.holds_instants for each in table.unused)
    if is_doubtful and "time_zone" not in table.named:
        source = table.column("time_zone")
        raise InputError(
            f"column {source.shown} names time zones; if the times are in those, give "
            f"{table.remedy(time_zone=source)}, and if they are UTC give --time-zone UTC"
        )
    return zones


def _zone_text(cell: object) -> str:
    """Return a cell as `parse_zone` takes it. An offset read as a number has lost its sign."""
    if isinstance(cell, Real):
        return f"{cell:+g}" if -100 < float(cell) < 100 else f"{cell:+05g}"
    text = str(cell).replace("\u2212", "-").strip()
    bracketed = re.match(r"\((.+?)\)", text)  # as in Windows' "(UTC+09:00) Tokyo"
    return bracketed[1] if bracketed else re.sub(r"^(?=\d)", "+", text)


def _from_zone(dates: Dates, table: Table, zone: tzinfo, labels: pd.Series | None) -> Dates:
    local = pd.DatetimeIndex(dates).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    utc = local.tz_convert(None).as_unit("us").to_numpy(copy=True)
    repeated = _after_clocks_go_back(dates, np.isnat(utc))
    unsure = 0
    for row in np.flatnonzero(np.isnat(utc)).tolist():
        readings = [dates[row].item().replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
        label = None if labels is None else labels.iloc[row]
        named = [reading for reading in readings if reading.tzname().lower() == label]
        if not named and row in repeated:
            named = [readings[repeated[row]]]
        utc[row] = dates[row] - np.timedelta64((named or readings)[0].utcoffset())
        unsure += not named
    if unsure:
        sentence = (
            f"{unsure:,} times lie in an hour that a change of the clocks repeats or skips; they "
            "are read as before the change, and may be an hour out"
        )
        table.warnings.append(warning("clock-change", sentence, "use times in UTC if you can"))
    return utc


def _after_clocks_go_back(dates: Dates, unclear: BoolArray) -> dict[int, bool]:
    """Tell for each row in a repeated hour whether it is in the repeat, if their order shows it."""
    steps_back = np.flatnonzero(np.diff(dates) < np.timedelta64(0)) + 1
    if not (unclear[steps_back] & unclear[steps_back - 1]).all():
        return {}
    rows = np.flatnonzero(unclear)
    found: dict[int, bool] = {}
    for run in np.split(rows, np.flatnonzero(np.diff(dates[rows]) > np.timedelta64(1, "D")) + 1):
        turns = np.intersect1d(run, steps_back)
        if len(turns) == 1 and len(run) < len(dates):
            found |= {int(row): bool(row >= turns[0]) for row in run}
    return found


def names_a_zone(table: Table) -> bool:
    """Tell whether the times' heading, or a column beside them, clearly names a time zone."""
    with suppress(InputError):
        if "time_zone" in table:
            return bool(_zones_in_column(table.copy(), np.ones(len(table.cells), dtype=bool)))
        return _zone_in_heading(table.copy()) is not None
    return False


def _zone_in_heading(table: Table) -> tzinfo | None:
    roles = ("time", "hour", "date")
    for heading in (table.headings[role] for role in roles if role in table):
        text = heading.lower().replace("\u2212", "-")
        words = re.findall("[a-z]+|[^\\W\\da-z_]+", text)
        if match := re.search(rf"(?:utc|gmt|[(\[]) ?{OFFSET}", text):
            return timezone(_offset(match))
        match = re.search(r"[A-Z][a-z]+/[A-Z][a-z]\w+", heading)
        if match and match[0] in available_timezones():
            return ZoneInfo(match[0])
        if AMBIGUOUS_ZONES.keys() & words or ZONE_IN_WORDS.search(text):
            example = next((AMBIGUOUS_ZONES[w] for w in words if w in AMBIGUOUS_ZONES), None)
            raise InputError(f"the heading {heading!r} {unclear_zone(example)}")
        if known := [word for word in words if word in ZONE_HOURS]:
            return timezone(timedelta(hours=ZONE_HOURS[known[0]]))
    headings = " ".join(table.headings.get(role, "") for role in roles).lower()
    likely = next((zone for word, zone in LIKELY_ZONES.items() if word in headings), None)
    if likely or LOCAL_TIME.search(headings):
        remedy = f"give --time-zone {likely}, or the zone they are in" if likely else HOW_TO_SAY
        sentence = "the times seem to be local but name no zone, so they are read as UTC"
        table.warnings.append(warning("local-times", sentence, remedy))
    return None


def unclear_zone(examples: str | None) -> str:
    remedy = f"give the one meant, such as --time-zone {examples}" if examples else HOW_TO_SAY
    return f"names a time zone that is ambiguous or unknown; {remedy}"


def _offset(match: re.Match[str]) -> timedelta:
    hours = int(match["hours"]) + int(match["minutes"] or 0) / 60 + float(match["fraction"] or 0)
    return timedelta(hours=-hours if match["sign"] == "-" else hours)
