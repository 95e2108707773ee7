"""ISF, NDK and Nordic bulletins, and workbooks. The events are made up."""

import sys
from datetime import date, datetime, time

import openpyxl
import pytest

from etaslab import InputError, read_catalog
from etaslab.catalog.dates import format_instant


def facts(catalog):
    times = [format_instant(day, True)[:22] for day in catalog.time]
    return list(zip(times, catalog.columns["latitude"], catalog.magnitude, strict=True))


def origin(clock, latitude, number, kind="ke"):
    return (
        f"{f'2021/05/06 {clock}':36}{latitude:8.4f} {20:9.4f}{10:22.1f}f{kind:>40} ABC{number:15}"
    )


def magnitude(value, number):
    return f"mb    {value:4.1f}          ABC{number:15}"


ORIGINS = "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err"
MAGNITUDES = "\nMagnitude  Err Nsta Author      OrigID"
ISF = [
    "<pre>Events found: 4\nDATA_TYPE BULLETIN IMS1.0:short\nEvent list of a made-up agency",
    *('Event <a href="x">1</a> Somewhere', ORIGINS, origin("01:00:00.00", 1, 11)),
    *(origin("01:00:01.50", -2, 12), " (a remark)", " (#PRIME)", origin("01:00:03.00", 3, 13)),
    *(MAGNITUDES, magnitude(4.1, 11), magnitude(4.2, 12), " (note 5.5)", magnitude(4.3, 13)),
    "\nSta     Dist  EvAz Phase        Time\nABCD    0.73  30.0 P        01:00:14.0\n",
    *("EVENT 2", ORIGINS, origin("02:00:00", 4, 21), origin("02:00:02", 5, 22)),
    *(MAGNITUDES, magnitude(-0.5, 21)),
    *("Event 3", ORIGINS, origin("03:00:00.00", 6, 31, "km"), MAGNITUDES, magnitude(2, 31)),
    *("Event 4", ORIGINS, origin("04:00:00.00", 7, 41), "\nSTOP\n</pre>"),
]
NDK = """PDEW 2021/05/06 {hour}:00:00.0  10.00   20.00  10.0 5.0 5.1 SOMEWHERE
C20210506{hour}00A   B: 10   20  40 S: 30   40  50 M:  0    0   0 CMT: 1 TRIHD:  1.0
CENTROID:      2.0 0.1  10.10 0.01   20.10 0.01  12.0  0.5 FREE S-20210901000000
25  2.000 0.010 -2.000 0.010  0.000 0.010  0.000 0.010  0.000 0.010  0.000 0.010
V10   2.000 90   0   0.000  0  90  -2.000  0   0   2.000  90 45   90 270 45   90
"""
HYPOCENTRE = (
    " 2021  5 6 {:02}00  1.5 L{} 10.000  20.000 10.0  ABC  5 0.3 3.4LABC                1\n"
)
PICKS = " STAT SP IPHASW D HRMM SECON".ljust(79) + "7\n ABCD SZ IP       not a time\n\n"


def test_isf_gives_the_prime_origin_or_else_the_last(read):
    catalog = read("\n".join(ISF))
    assert facts(catalog) == [
        ("2021-05-06T01:00:01.50", -2, 4.2),
        ("2021-05-06T02:00:02.00", 5, -0.5),
    ]
    assert catalog.dropped == {"no-magnitude": 1, "non-earthquake": 1}
    assert catalog.columns["depth"].tolist() == [10, 10]


def test_ndk_and_a_damaged_record(read):
    pytest.importorskip("obspy")
    text = NDK.format(hour="01") + NDK.format(hour="77")
    with pytest.raises(InputError, match=r"event 2.*--skip-bad-rows"):
        read(text)
    catalog = read(text, skip_bad_rows=True)
    assert facts(catalog) == [("2021-05-06T01:00:02.00", 10.1, 6.13)]  # 2/3 (log10 2e25 - 16.1)
    assert catalog.dropped == {"bad-row": 1}


@pytest.mark.parametrize("between", [PICKS, ""], ids=["with picks", "compact"])
def test_nordic(read, between):
    pytest.importorskip("obspy")
    catalog = read("".join(HYPOCENTRE.format(*event) + between for event in enumerate(" EQ")))
    assert facts(catalog) == [(f"2021-05-06T0{hour}:00:01.50", 10, 3.4) for hour in (0, 2)]
    assert catalog.dropped == {"non-earthquake": 1}


@pytest.mark.parametrize(
    ("name", "text"), [("NDK", NDK.format(hour="01")), ("Nordic", HYPOCENTRE.format(1, " "))]
)
def test_without_obspy_the_format_and_the_extra_are_named(read, monkeypatch, name, text):
    monkeypatch.setitem(sys.modules, "obspy.io.ndk.core", None)
    with pytest.raises(InputError, match=f"{name} format.*extra `obspy`"):
        read(text)


def test_records_of_an_unknown_format_get_no_advice_on_columns(read):
    with pytest.raises(InputError, match="no table of events") as refusal:
        read("2021 5 6 1 0 1.5 10 20 3.4\nABC 1.2 1 P\nDEF 2.2 1 S\n" * 4)
    assert "--columns" not in str(refusal.value)


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book")
        return tmp_path / "book"

    return write


WHOLE = [["Title"], [], ["Time", "Lat", "Mag"], [datetime(2021, 5, 6, 1, 2, 3, 500_000), 10, 3.4]]
SPLIT = [["Date", "Time", "Lat", "Mag"], [date(2021, 5, 6), time(1, 2, 3, 500_000), "10", "3,4"]]


@pytest.mark.parametrize("rows", [WHOLE, SPLIT])
def test_a_workbooks_one_sheet_of_events(workbook, rows):
    catalog = read_catalog(workbook(about=[["Made up"]], events=rows))
    assert facts(catalog) == [("2021-05-06T01:02:03.50", 10, 3.4)]


def test_a_workbook_with_several_and_a_bad_row(workbook):
    path = workbook(a=WHOLE, b=[*WHOLE, [datetime(2021, 6, 1), 10, "big"]])
    with pytest.raises(InputError, match=r"--table.*'a', 'b'"):
        read_catalog(path)
    assert len(read_catalog(path, table="a")) == 1
    with pytest.raises(InputError, match="row 5: 'big'"):
        read_catalog(path, table="b")
