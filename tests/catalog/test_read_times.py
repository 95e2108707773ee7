"""Clocks written as numbers, dates that could go unused, and time zones."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from etaslab import InputError, read_catalog
from etaslab.catalog.dates import dates_from_days

MOMENTS = [datetime(2022, 3, 14, 2, 7) + n * timedelta(hours=31, minutes=17) for n in range(12)]
EXCEL_ORIGIN = datetime(1899, 12, 30)
reuses_fixtures = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def table(header, row, moments=MOMENTS):
    """`row` is a format, or a function, for all cells but the last, which is the magnitude."""
    write = row if callable(row) else lambda moment: moment.strftime(row)
    last = ",3" if "," in header else " 3"
    return "\n".join([header, *(write(moment) + last for moment in moments)])


def moments_of(catalog):
    assert catalog.dated
    return [
        moment.to_pydatetime()
        for moment in pd.DatetimeIndex(dates_from_days(catalog.time)).round("s")
    ]


def since_midnight(moment):
    return (moment - moment.replace(hour=0, minute=0)).total_seconds()


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("YYMMDD,TIME,MAG", "%Y%m%d,%H%M%S.00", {}),
        ("date,time,mag", "%Y-%m-%d,%H%M%S", {}),
        ("date,time,mag", "%d/%m/%Y,%H%M", {}),
        ("date,time,mag", "%y%m%d,%H%M%S", {"date_order": "ymd"}),
        ("date,time,mag", "%d%m%Y,%H:%M", {"date_order": "dmy"}),
        ("year,month,day,time,mag", "%Y,%m,%d,%H%M%S.0", {}),
        ("year,month,day,time,mag", "%Y,%m,%d,%H%M%S.0", {"columns": {"time": "time"}}),
        ("yr,month,day,time,mag", "%Y,%m,%d,%H:%M", {"columns": {"year": "yr"}}),
        (
            "time,year,month,day,hour,minute,mag",
            lambda m: f"{2022 + int(f'{m:%j}') / 365:.2f},{m:%Y,%m,%d,%H,%M}",
            {},
        ),
        ("year,doy,time,mag", "%Y,%j,%H%M%S", {}),
        ("when,hour,minute,mag", "%Y-%m-%d,%H,%M", {"columns": {"date": "when"}}),
        ("date,time,mag", "%Y %b %d,%H %M %S.0", {}),
        ("date,time,mag", "%Y-%m-%d,%Hh%Mm%Ss", {}),
        ("time,mag", "%Y%m%d%H%M", {}),
        ("time,mag", "%Y年%m月%d日 %H时%M分%S秒", {}),
        ("DATE TIME MAG", "%Y %b %d  %H %M %S.0", {}),
        ("DATE TIME MAG", "%d %B %Y %H:%M", {}),
        ("DATE TIME MAG", "%Y/%m/%d %H %M %S", {}),
        ("TIME MAG", "%Y %m %d %H %M %S", {}),
        ("date,time,mag", lambda m: f"{m:%F},{since_midnight(m) / 86400:.9f}", {}),
        ("date,time (s),mag", lambda m: f"{m:%F},{since_midnight(m)}", {}),
        ("date,time,mag", lambda m: f"{m:%F},{since_midnight(m) / 3600}", {"time_unit": "hours"}),
        (
            "date,time,mag",
            lambda m: f"{(m - EXCEL_ORIGIN).days},{m:%H%M%S}",
            {"time_unit": "excel"},
        ),
    ],
)
def test_a_clock_joins_its_date(read, header, row, options):
    assert moments_of(read(table(header, row), **options)) == MOMENTS


@reuses_fixtures
@given(st.lists(st.integers(0, 3 * 10**8), min_size=2, max_size=12, unique=True))
def test_a_numeric_clock_is_read_rightly_or_asked_about(read, seconds):
    moments = [datetime(2010, 1, 1, 7, 13) + timedelta(seconds=s) for s in sorted(seconds)]
    text = table("date,time,mag", "%Y%m%d,%H%M%S", moments)
    assert moments_of(read(text, time_unit="hhmmss")) == moments
    try:
        assert moments_of(read(text)) == moments
    except InputError as error:
        assert "hhmmss" in str(error)


@pytest.mark.parametrize(
    ("header", "row", "message", "columns"),
    [
        ("jour,time,mag", "%Y%m%d,%H%M%S", "--columns date=jour", {"date": "jour"}),
        ("the day,time,mag", "%Y-%m-%d,%H:%M", "--columns date=1", {"date": 1}),
        ("date,klokka,mag", "%Y-%m-%d,%H:%M", "--columns time=klokka", {"time": "klokka"}),
        ("date,klokka,mag", "%Y-%m-%d,%H%M%S", "--columns time=klokka", {"time": "klokka"}),
    ],
)
def test_no_date_or_clock_goes_unused_without_asking(read, header, row, message, columns):
    with pytest.raises(InputError, match=message):
        read(table(header, row))
    assert moments_of(read(table(header, row), columns=columns)) == MOMENTS


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("time,mag", "%H%M%S", "times of day"),
        ("time,mag", lambda m: str((m - MOMENTS[0]).total_seconds()), "3,392 years"),
        ("year,month,day,time,mag", lambda m: f"{m:%Y,%m,%d},{since_midnight(m) / 60}", "beside"),
    ],
)
def test_numbers_that_are_implausible_as_days_stop_the_reading(read, header, row, message):
    with pytest.raises(InputError, match=f"{message}.*--time-unit"):
        read(table(header, row))
    assert not read(table(header, row), time_unit="days").dated


def test_days_that_look_like_a_spreadsheets_dates_are_warned_of(read):
    text = table("time,mag", lambda moment: str((moment - EXCEL_ORIGIN) / timedelta(days=1)))
    assert "--time-unit excel" in read(text).warnings[0]
    assert not read(text, time_unit="days").warnings
    assert moments_of(read(text, time_unit="excel")) == MOMENTS


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,mag", "%F %T"),
        ("time,mag", "%d %B %Y - %I:%M %p"),
        ("date,time,mag", "%Y%m%d,%H%M%S"),
        ("year,month,day,hour,minute,mag", "%Y,%m,%d,%H,%M"),
        ("Time (UTC+5:30),mag", "%F %T"),
        ("time,mag", "%F %T IST"),
    ],
)
@pytest.mark.parametrize("zone", ["Asia/Kolkata", "+05:30", "UTC+5.5"])
def test_local_times(read, header, row, zone):
    local = [moment + timedelta(hours=5.5) for moment in MOMENTS]
    assert moments_of(read(table(header, row, local), time_zone=zone)) == MOMENTS


@reuses_fixtures
@given(st.lists(st.integers(-9000, 9000), min_size=1, max_size=9, unique=True))
def test_daylight_saving_even_in_the_repeated_hour(read, seconds):
    change, zone = datetime(2021, 11, 7, 7, tzinfo=UTC), ZoneInfo("America/Chicago")
    moments = [change + timedelta(seconds=s) for s in sorted(seconds)]
    text = table("time,mag", "%F %T %Z", [moment.astimezone(zone) for moment in moments])
    catalog = read(text, time_zone="America/Chicago")
    assert moments_of(catalog) == [moment.replace(tzinfo=None) for moment in moments]
    assert not catalog.warnings


def test_summer_winter_and_the_hour_that_comes_twice(read):
    text = "time,mag\n2021-01-01 12:00,3\n2021-07-01 12:00,3\n2021-10-31 02:30,3\n"
    catalog = read(text, time_zone="europe/rome")
    assert [f"{moment:%H:%M}" for moment in moments_of(catalog)] == ["11:00", "10:00", "00:30"]
    assert "1 times lie in an hour" in catalog.warnings[0]


def test_a_cells_own_offset_outranks_the_option(read):
    text = "time,mag\n2021-01-01T12:00Z,3\n2021-01-02T12:00-03:00,3\n2021-01-03T12:00,3\n"
    assert [moment.hour for moment in moments_of(read(text, time_zone="+9"))] == [12, 15, 3]
    frame = pd.DataFrame({"time": pd.to_datetime(["1970-01-02 09:00"]), "mag": [3]})
    np.testing.assert_array_equal(read_catalog(frame, time_zone="Asia/Tokyo").time, [1])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Origin Time (IST),mag", "%F %T"),
        ("time_pst,mag", "%F %T"),
        ("Date - Time (Philippine Time),mag", "%F %T"),
        ("date,time,mag\n,(CST),", "%F,%T"),
        ("time,mag", "%F %T IST"),
        ("time,mag", "%F %T IRST"),
    ],
)
def test_an_ambiguous_zone_is_asked_for(read, header, row):
    with pytest.raises(InputError, match=r"ambiguous.*--time-zone") as refusal:
        read(table(header, row), skip_bad_rows=True)
    assert "--skip" not in str(refusal.value)


@pytest.mark.parametrize("heading", ["Local time", "Time (local)", "地震の発生時刻"])
def test_local_times_with_no_zone_are_warned_of(read, heading):
    assert "--time-zone" in read(table(f"{heading},mag", "%F %T")).warnings[0]


@pytest.mark.parametrize("zone", ["Mars/Olympus", "IST", "+25", "../x", ""])
def test_what_is_no_zone(read, zone):
    with pytest.raises(InputError, match="not a time zone"):
        read("time\n2020-01-01\n", time_zone=zone)


def test_a_column_of_zones_is_not_ignored(read):
    assert moments_of(read(table("time,timezone,mag", "%F %T,UTC"))) == MOMENTS
    with pytest.raises(InputError, match="--time-zone"):
        read(table("time,timezone,mag", "%F %T,PST"))


def test_columns_by_number_below_a_line_of_units(read):
    columns = dict(
        zip(("year", "month", "day", "hour", "minute", "second", "mag"), range(1, 8), strict=True)
    )
    text = table("DATE TIME SIZE\n (GMT) (Local)", "%Y %b %d %H %M %S")
    assert moments_of(read(text, columns=columns)) == MOMENTS


def test_days_have_no_zone(read):
    with pytest.raises(InputError, match="numbers of days"):
        read("time\n1\n", time_zone="+1")
