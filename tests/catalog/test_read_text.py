"""Two made-up events, written in the ways that agencies and spreadsheets write them."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from etaslab import Catalog, InputError, read_catalog, write_catalog
from etaslab.catalog.dates import days_from_dates, format_instant

TIMES = days_from_dates(["2020-03-04T05:06:07.5", "2020-03-25T15:00:00"])
PLAIN = """time,latitude,longitude,depth,mag,place
2020-03-04T05:06:07.5Z,-10.5,20.25,7,3.1,"Forlì, north"
2020-03-25T15:00:00Z,11,-21,8.5,4,coast
"""
HEADER, FIRST, SECOND = PLAIN.splitlines()

LAYOUTS = {
    "semicolons": "Time;Lat;Lon;Depth;Mag\n2020-03-04 05:06:07,5;-10,5;20,25;7;3,1\n"
    "2020-03-25 15:00;11;-21;8,5;4\n;;;;\n",
    "quoted commas": 'time,lat,lon,depth,mag\n2020-03-04T05:06:07.5,"-10,5","20,25",7,"3,1"\n'
    '2020-03-25T15:00,11,-21,"8,5",4',
    "title": f'Origin time and magnitude\nMade 2021-01-01\n\n{HEADER}\n{FIRST}\n# a "remark\n\n'
    f"{HEADER}\n{SECOND}\nTwo events in all\n",
    "units": f"{HEADER}\nUTC,deg,deg,km,,\n{SECOND}\n{FIRST}\nTotal,0.5,-0.75,15.5,7.1,\n",
    "upper case": PLAIN.upper(),
    "cell of two lines": PLAIN.replace("north", "\nnorth"),
    "fdsn": "#EventID | Time | Latitude | Longitude | Depth/km | MagType | Magnitude\n"
    "a|2020-03-04T05:06:07.5|-10.5|20.25|7|ML|3.1\nb|2020-03-25T15:00:00|11|-21|8.5|mb|4\n",
    "zmap": "20.25 -10.5 2020.173 3 4 3.1 7 5 6 7.5\n-21 11 2020.231 3 25 4 8.5 15 0 0\n",
    "bare csep": "20.25,-10.5,3.1,2020-03-04T05:06:07.5,7,0,a\n"
    "-21,11,4,2020-03-25T15:00:00,8.5,0,b",
    "carried seconds": "Year\tMo\tDa\tHo\tMi\tSe\tLat\tLon\tDepth\tMw\tsigMw\t\n"
    "2020.0\t3.0\t4.0\t5\t5\t67.5\t-10.5\t20.25\t7\t3.1\t0.2\t\n"
    "2020.0\t3.0\t25.0\t14\t60\t0\t11\t-21\t8.5\t4\t0.2\t\n",
    "single letters": "y m d h m s lat lon dep M\n2020 3 4 5 6 7.5 -10.5 20.25 7 3.1\n"
    "2020 3 25 15 0 0 11 -21 8.5 4\n",
    "ncedc": "Date Time Lat Lon Depth Mag Magt Event ID\n" + "-" * 40 + "\n"
    "2020/03/04 05:06:07.50 -10.5 20.25 7 3.1 Md 1\n2020/03/25 15:00:00.00 11 -21 8.5 4 ML 2\n",
    "one heading over date and clock": "time lat lon depth mag\n"
    "2020-03-04 05:06:07.5 -10.5 20.25 7 3.1\n2020-03-25 15:00:00 11 -21 8.5 4\n",
    "isc": "<pre>\nDATA_TYPE EVENT_CATALOGUE\n--EVENT--|--ORIGIN--\n"
    "  EVENTID,TYPE,AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG\n"
    "  1,ke,A,2020-03-04,05:06:07.50,-10.5,20.25,7, ,A,mb,3.1,B,MS,2.9\n"
    "  2,se,A,2020-03-25,15:00:00.00,11,-21,8.5,TRUE,A,mb,4\n\nSTOP\n</pre>\n1 agency, 2 events",
    "kandilli": "No\tDeprem Kodu\tOluş tarihi\tOlus zamani\tEnlem\tBoylam\t"
    "Der(km)\txM\tMD\tML\tTip\n"
    "1\t7\t2020.03.04\t05:06:07.50\t-10.5\t20.25\t007.0\t3.1\t0.0\t3.1\tKe\n"
    "2\t8\t2020.03.25\t15:00:00.00\t11\t-21\t008.5\t4\t3.9\t4\tKe\n",
    "afad": "Date,Longitude,Latitude,Depth,Type,Magnitude\n"
    "04/03/2020 05:06:07.5,20.25,-10.5,7,ML,3.1"
    "\n25/03/2020 15:00:00,-21,11,8.5,MW,4\n",
    "ign": "Evento;Fecha;Hora;Latitud;Longitud;Prof. (Km);Inten.;Mag.;Tipo Mag.\n"
    "a;04/03/2020;05:06:07.5;-10.5;20.25;7;II;3.1;4\nb;25/03/2020;15:00:00;11;-21;8.5;;4;4\n",
    "hemispheres": "Date,Time (JST),Latitude,Longitude,Depth,M\n"
    "2020/03/04,14:06:07.5,10°30.0'S,20°15'E,7 km,M3.1\n"
    "2020/03/26,00:00:00,11 N,21 W,8.5km,4[ML]\n",
    "metres": "origintime,modificationtime,longitude, latitude, magnitude, depth_m\n"
    "2020-03-04T05:06:07.5Z,2021-01-01,20.25,-10.5,3.1,7000\n"
    "2020-03-25T15:00:00Z,2021-01-01,-21,11,4,8500\n",
    "day of year": "year,doy,hr,min,sec,lat,lon,depth,mag\n2020,64,5,6,7.5,-10.5,20.25,7,3.1\n"
    "2020,85,15,0,0,11,-21,8.5,4\n",
    "month names": "Year,Month,Day,Time,Lat,Lon,Depth,Mag\n2020,Mar,4,5:06:07.5,-10.5,20.25,7,3.1\n"
    "2020,March,25,15:00,11,-21,8.5,4\n",
    "compact": "date,time,lat,lon,depth,ML\n20200304,50607.5,-10.5,20.25,7,3.1\n"
    "20200325,150000,11,-21,8.5,4\n",
    "split by spaces": " DATE   TIME  LAT. LONG. DEPTH MAGNITUDE\n  (GMT) (N) (E) (km) (Local)\n"
    "2020 MAR  4 05 06  7.5 -10.5 20.25 7 3.1\n2020 MAR 25 15 00 00.0 11 -21 8.5 4\n",
    "free text after spaces": "Date Time Lat Lon Depth Mag Nst Remarks here\n"
    "2020/03/04 05:06:07.5 -10.5 20.25 7 3.1 9 4 km north of a town\n"
    "2020/03/25 15:00:00 11 -21 8.5 4 12 Sea\n",
    "free text after commas": "time,lat,lon,depth,mag,felt in\n"
    "2020-03-04T05:06:07.5,-10.5,20.25,7,3.1,Here, there, 3 more\n2020-03-25T15:00,11,-21,8.5,4,\n",
    "list of features": '[{"properties": {"mag": 3.1, "time": 1583298367500}, "geometry": '
    '{"coordinates": [20.25, -10.5, 7]}}, {"properties": {"mag": 4, "time": 1585148400000, '
    '"depth": 8.5}, "geometry": {"coordinates": [-21, 11, -8.5]}}]',
    "geojson": '{"features": [{"properties": {"mag": 3.1, "time": 1583298367500}, "geometry": '
    '{"coordinates": [20.25, -10.5, 7]}}, {"properties": {"mag": 4, "time": 1585148400000}, '
    '"geometry": {"coordinates": [-21, 11, 8.5]}}]}',
}


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("events.csv", content)
    return buffer.getvalue()


def assert_the_two_events(catalog):
    assert catalog.dated and not catalog.dropped
    assert catalog.time.tolist() == TIMES.tolist()
    assert catalog.magnitude.tolist() == [3.1, 4]
    places = [catalog.columns[name].tolist() for name in ("longitude", "latitude", "depth")]
    assert places == [[20.25, -21], [-10.5, 11], [7, 8.5]]


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(read, name):
    assert_the_two_events(read(LAYOUTS[name]))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(read, encoding, line_end):
    assert_the_two_events(read(PLAIN.replace("\n", line_end).encode(encoding)))


@pytest.mark.parametrize(
    ("encoding", "header", "place"),
    [
        ("gbk", "发震时刻(UTC)|纬度(°)|经度(°)|深度(千米)|参考位置|震级(M)", "某地"),
        ("shift_jis", "発生日時(UTC)|緯度|経度|深さ|震央地名|\uff2d", "ポイント沖"),
        ("big5", "地震時間(UTC)|緯度|經度|深度|位置|規模", "四會鄉"),
        ("big5", "time|lat|lon|depth|place|mag", "四會鄉"),
        ("shift_jis", "time|lat|lon|depth|place|mag", "ポイント沖"),
        ("cp1254", "Oluş zaman\u0131|Enlem|Boylam|Derinlik|Yer|Büyüklük", "Muş"),
        ("cp1252", "time|lat|lon|depth|place|mag", "Forlì"),
    ],
)
def test_legacy_encodings_even_where_a_characters_second_byte_is_the_separator(
    read, encoding, header, place
):
    rows = [f"2020-03-04 05:06:07.5|-10.5|20.25|7|{place}|3.1", "2020-03-25 15:00|11|-21|8.5|x|4"]
    assert_the_two_events(read("\n".join([header, *rows]).encode(encoding)))


def test_free_text_without_a_header_hides_no_missing_cell(read):
    rows = [
        f"NM 2020/03/0{n} 01:02:03 5 3.{n} 12 A {n} km north of {'a ' * n}town" for n in range(1, 8)
    ]
    columns = {"date": 2, "time": 3, "magnitude": 5}
    assert read("\n".join(rows), columns=columns).magnitude[[0, -1]].tolist() == [3.1, 3.7]
    with pytest.raises(InputError, match="line 3 has fewer cells"):
        read("\n".join(rows).replace(" 5 3.3", " 3.3"), columns=columns)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compression(read, pack):
    assert_the_two_events(read(pack(PLAIN.encode())))


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("2020-03-25T17:00:00+02:00", {}),
        ("2020-03-25 15:00:00 UTC", {}),
        ("2020-03-25T14:59:60Z", {}),
        ("2020-03-24T24:00:00-15:00", {}),
        ("25.03.2020 15:00", {}),
        ("3/25/2020 3:00:00 PM", {}),
        ("25 Mar 2020 22:00:00 WIB", {}),
        ("March 25, 2020 15:00", {}),
        ("25/03/20 15:00", {"date_order": "dmy"}),
        ("20/03/25 15:00", {"date_order": "ymd"}),
        ("20200325150000", {}),
        ("1585148400", {}),
        ("43915.625", {"time_unit": "excel"}),
        (2020 + 84.625 / 366, {"time_unit": "years"}),
    ],
)
def test_spellings_of_a_time(read, cell, options):
    catalog = read(f"time;mag\n{cell};4\n", **options)
    assert catalog.dated
    assert catalog.time[0] == pytest.approx(TIMES[1], abs=1e-9)


def test_decimal_years_are_told_by_their_heading(read):
    catalog = read("decimal_year,mag\n2021.5,3\n")
    assert format_instant(catalog.time[0], catalog.dated) == "2021-07-02T12:00:00.000000Z"


def test_serial_dates_beside_a_clock(read):
    assert read("date,time,mag\n43915,15:00,4\n", time_unit="excel").time[0] == TIMES[1]


def test_days_beside_dates_are_used_and_noted(read):
    catalog = read("magnitude,time,year,month,day\n6,0,2003,7,26\n4,0.25,2003,7,27\n")
    assert not catalog.dated and catalog.time.tolist() == [0, 0.25]
    assert "not the dates" in catalog.notes[0]


@pytest.mark.parametrize("text", ["time\n2.5\n1\n", "2.5\n1\n", "# times\n1\n2.5", "t\n2,5\n1,0\n"])
def test_bare_times(read, text):
    catalog = read(text)
    assert catalog.time.tolist() == [1, 2.5] and not catalog.has_magnitudes


@pytest.mark.parametrize(
    ("text", "message", "options", "first_event"),
    [
        ("time,mag\n01/02/1970,3\n", "line 2.*--date-order", {"date_order": "mdy"}, (1, 3)),
        ("time,ML,Mw\n1,2,3\n", "'ML', 'Mw'.*--columns", {"columns": {"mag": "mw"}}, (1, 3)),
        ("time,size\n1,3\n", "'size'.*--columns", {"columns": {"magnitude": "size"}}, (1, 3)),
        ("when,mag\n1,3\n", "'when'.*--columns", {"columns": {"time": "when"}}, (1, 3)),
        ("3 1\n4 2\n", "--columns", {"columns": {"time": 2, "magnitude": 1}}, (1, 3)),
        ("date,mag\n25570,3\n", "--time-unit excel", {"time_unit": "excel"}, (1, 3)),
        ("time,mag,catalog_id\n0,2,0\n1,3,1\n,,2\n", "3 catalogs.*--table", {"table": 1}, (1, 3)),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(read, text, message, options, first_event):
    with pytest.raises(InputError, match=message):
        read(text)
    catalog = read(text, **options)
    assert (catalog.time[0], catalog.magnitude[0]) == first_event


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2020-02-30T00:00:00,1,1,1,3,x", "not a date"),
        ("soon,1,1,1,3,x", "'soon'"),
        (",1,1,1,3,x", "empty cell"),
        ("#VALUE!,1,1,1,3,x", "#VALUE!"),
        ("2020-01-01,1,1,1,big,x", "'big' in column 'mag'"),
        ("2020-01-01,1,1,1,inf,x", "not a number"),
        ("2020-01-01,91,1,1,3,x", "not a latitude"),
        ('2020-01-01,1,1,1,3,"x', "quotation mark"),
    ],
)
def test_a_bad_row_is_named_by_its_line(read, row, message):
    text = f'# title\n{HEADER}\n\n2020-01-01,1,1,1,3,"two\nlines"\n{row}\n{SECOND}\n'
    with pytest.raises(InputError, match=f"line 6: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    "text", ["time,mag\n1,3\n2,3,5\n3,3\n", "time depth mag rms\n1 5 3 1\n2 3 1\n3 5 3 1\n"]
)
def test_shifted_cells_are_not_misread(read, text):
    with pytest.raises(InputError, match=r"line 3 has (more|fewer) cells"):
        read(text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"Dear reader\n", "no table"),
        (bytes(range(256)) + bytes(9), "not text"),
        (gzip.compress(PLAIN.encode())[:-20], "cut short"),
    ],
)
def test_what_is_no_catalog(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_further_columns_by_name(read):
    catalog = read("time,mag,Heat Flow,zone\n2,3,60.5,b\n1,3,,a\n", extra=["heat_flow", "zone"])
    np.testing.assert_array_equal(catalog.columns["heat_flow"], [np.nan, 60.5])
    assert catalog.columns["zone"].tolist() == ["a", "b"]
    with pytest.raises(InputError, match="no column 'slip'"):
        read("time,mag\n1,3\n", extra=["slip"])


@given(st.lists(st.tuples(st.floats(-1e7, 1e7), st.floats(-3, 12)), max_size=20), st.booleans())
def test_written_catalogs_read_back(tmp_path_factory, events, dated):
    time, magnitude = np.reshape(events, (-1, 2)).T
    magnitude = magnitude.round(5)  # finer differences are read as noise, and reorder ties
    if dated:
        time = days_from_dates(np.rint(time * 1e8).astype(np.int64))
    ids = np.arange(len(time))
    family = {"event_id": ids, "parent": ids - 1, "generation": ids % 3}
    catalog = Catalog(time, magnitude, family, dated=dated)
    path = tmp_path_factory.mktemp("written") / "catalog.csv"
    write_catalog(catalog, path)
    back = read_catalog(path)
    assert back.time.tolist() == catalog.time.tolist()
    np.testing.assert_allclose(back.magnitude, catalog.magnitude, rtol=0, atol=1e-6)
    for name in family if events else ():
        assert back.columns[name].tolist() == catalog.columns[name].tolist()
