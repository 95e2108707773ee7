"""Every column is used, shown as unused, or asked about, and every remedy named works."""

import io
import json
import re
import shlex
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from etaslab import Catalog, InputError, read_catalog, write_catalog
from etaslab.catalog.dates import days_from_dates

# Three weeks round a leap day, at all hours, one of them just after noon and one after midnight.
TIMES = pd.Timestamp("2020-02-20 00:07:09") + pd.to_timedelta(np.arange(24) * 89_977, unit="s")
NORTH = (38.1 + 0.013 * np.arange(24)).round(3)
EAST = (27.2 + 0.021 * np.arange(24)).round(3)
MAGNITUDES = [f"{2 + i * 7 % 20 / 10:.1f}" for i in range(24)]


def table(header, form, times=TIMES, **columns):
    """Write the events, with `form` for strftime and `{name}` for each of the other columns."""
    columns = {"north": NORTH, "east": EAST, "m": MAGNITUDES} | columns
    rows = (
        time.strftime(form).format(**{name: cells[i] for name, cells in columns.items()})
        for i, time in enumerate(times)
    )
    return "\n".join([header, *rows, ""])


def assert_times(catalog, times=TIMES):
    assert catalog.time.tolist() == pytest.approx(days_from_dates(times).tolist(), abs=1e-9, rel=0)


def words(morning, afternoon):
    return [morning if time.hour < 12 else afternoon for time in TIMES]


TOKYO = TIMES + pd.Timedelta(hours=9)
HALF_DAYS = {
    "cp949": ("%Y. %m. %d. {half} %I:%M:%S", "오전", "오후"),
    "utf-8": ("%Y년 %m월 %d일 {half} %I시 %M분 %S초", "오전", "오후"),
    "gbk": ("%Y/%m/%d {half}%I:%M:%S", "上午", "下午"),
    "cp950": ("%Y/%m/%d {half} %I:%M:%S", "上午", "下午"),
    "cp932": ("%Y/%m/%d %I:%M:%S {half}", "午前", "午後"),
    "cp1253": ("%d/%m/%Y %I:%M:%S {half}", "πμ", "μμ"),
    "utf-16": ("%d/%m/%Y %I:%M:%S {half}", "π.μ.", "μ.μ."),
    "cp1252": ("%d/%m/%Y %I:%M:%S {half}", "a. m.", "p. m."),
}


@pytest.mark.parametrize("encoding", HALF_DAYS)
@pytest.mark.parametrize("apart", [False, True])
def test_twelve_hour_clocks_in_other_languages(read, encoding, apart):
    form, *halves = HALF_DAYS[encoding]
    header = "time,mag"
    if apart:
        header, form = "date,time,mag", re.sub(r" (?=\{half}.?%I|(?<!} )%I)", ",", form, count=1)
    assert_times(read(table(header, form + ",{m}", half=words(*halves)).encode(encoding)))


@pytest.mark.parametrize(
    ("header", "form", "times"),
    [
        ("date,time,AM/PM,mag", "%F,%I:%M:%S,%p,{m}", TIMES),
        ("time,mag,part", "%F %I:%M:%S,{m},%p", TIMES),
        ("year,month,day,hour,min,sec,,mag", "%Y,%m,%d,%I,%M,%S,%p,{m}", TIMES),
        ("date time mag", "%F %I:%M:%S %p {m}", TIMES),
        ("date,time,Time zone,mag", "%F,%T,UTC+9,{m}", TOKYO),
        ("time,mag,fuseau", "%F %T,{m},+09:00", TOKYO),
        ("time,mag,fuseau", "%F %T,{m},Asia/Tokyo", TOKYO),
        ("time,fuseau,mag", "%F %T,JST,{m}", TOKYO),
        ("time,mag,UTC offset", "%F %T,{m},9", TOKYO),
        ("time,mag,tz", "%F %T,{m},+0900", TOKYO),
        ("time (UTC),mag,timezone", "%F %T,{m},Asia/Tokyo", TIMES),
        ("time,mag,tz", "%F %T,{m},540", TIMES),  # the USGS's, which is not of the times
        ("time,mag,net,author", "%F %T,{m},AM,IST", TIMES),
        ("time,canton,mag", "%F %T,CH,{m}", TIMES),  # which is PM in Vietnamese
        ("time,station,mag", "%F %T,HKT,{m}", TIMES),
        ("date time mag", "%F %T JST {m}", TOKYO),
        ('"date,time,mag"', '"%F,%T,{m}"', TIMES),
        ("Año,Mes,Día,Hora,Minuto,Segundo,Magnitud", "%Y,%m,%d,%H,%M,%S,{m}", TIMES),
        ("time,hour,minute,second,mag", "%F,%H,%M,%S,{m}", TIMES),
        ("date,time,sec,mag", "%F,%H:%M,%S,{m}", TIMES),
    ],
)
def test_the_parts_of_a_time_are_used_wherever_they_stand(read, header, form, times):
    catalog = read(table(header, form, times))
    assert_times(catalog)
    assert not catalog.warnings


def test_a_zone_may_change_from_row_to_row(read):
    east = np.arange(24) % 2 + 1
    local = TIMES + pd.to_timedelta(east, unit="h")
    zones = np.where(east == 1, "CET", "CEST")
    assert_times(read(table("time,zone,mag", "%F %T,{zone},{m}", local, zone=zones)))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("time,mag", "%d/%m/2563 %T,{m}"),
        ("time,mag", "2563-%m-%d %T,{m}"),
        ("date,time,mag", "%d %b 2563,%T,{m}"),
        ("date,time,mag", "2563%m%d,%T,{m}"),
        ("year,month,day,hour,minute,second,mag", "2563,%m,%d,%H,%M,%S,{m}"),
    ],
)
def test_buddhist_years_keep_their_leap_day(read, header, form):
    catalog = read(table(header, form))
    assert_times(catalog)
    assert "Buddhist" in catalog.notes[0]


DEGREES = {"a": NORTH.astype(int), "b": (NORTH % 1 * 60).round(2)}
DEGREES |= {"c": EAST.astype(int), "d": (EAST % 1 * 60).round(2)}


@pytest.mark.parametrize(
    ("header", "form", "signs"),
    [
        ("Lat (°S),Lon (°W)", "{north},{east}", (-1, -1)),
        ("lat_s,lon_e", "{north},{east}", (-1, 1)),
        ("Latitude North,Longitude West", "{north},{east}", (1, -1)),
        ("Lat (S),Lon (W)", "-{north},-{east}", (-1, -1)),
        ("Lat (N/S),Lon (negative W)", "{north},{east}", (1, 1)),
        ("Latitud (norte/sur),Lon (West is minus)", "{north},{east}", (1, 1)),
        ("Latitud (S),Longitud (O)", "{north},{east}", (-1, -1)),
        ("sentido,latitud,longitud", "S,{north},{east}", (1, 1)),
        ("lat,,,lon,,", "{a},South,{b},{c},West,{d}", (-1, -1)),
        ("lat,NS,lon,EW", "{north},S,{east},W", (-1, -1)),
        ("lat_deg,lat_min,lon_deg,lon_min", "{a},{b},-{c},{d}", (1, -1)),
        ("lat,,,lon,,", "{a},{b},S,{c},{d},E", (-1, 1)),
    ],
)
def test_hemispheres_and_minutes_of_arc(read, header, form, signs):
    catalog = read(table(f"time,{header},mag", f"%F %T,{form},{{m}}", **DEGREES).encode("cp1252"))
    assert catalog.columns["latitude"] == pytest.approx(signs[0] * NORTH)
    assert catalog.columns["longitude"] == pytest.approx(signs[1] * EAST)


@pytest.mark.parametrize(
    ("heading", "cell", "km"),
    [("Depth (ft)", 5000, 1.524), ("depth_miles", 5, 8.04672), ("Depth in metres", 800, 0.8)],
)
def test_a_depths_unit_in_its_heading(read, heading, cell, km):
    assert read(f"time,{heading},mag\n1,{cell},3\n").columns["depth"].tolist() == [km]


def test_blank_cells_late_in_a_row_do_not_hide_a_date_in_six_cells(read):
    header = "Date       Time           Lat      Lon  Mag Magt Nst Gap  RMS SRC Event ID"
    gaps = ["   ", "120", "   "] * 8
    form = "%Y %m %d %H %M %S.00  {north:.4f}  {east:.4f} {m}   ML  12 {gap} 0.50  XX 9002"
    text = table(header, form, gap=gaps)
    catalog = read(text)
    assert_times(catalog)
    assert catalog.magnitude.tolist() == list(map(float, MAGNITUDES))
    assert dict(catalog.roles)["Gap"] is None
    late_blank = table("", form.replace("{east:.4f}", " " * 7), TIMES[:1], gap=gaps)
    with pytest.raises(InputError, match="line 242"):
        read(text + 9 * text.partition("\n")[2] + late_blank[1:])


def test_the_southern_california_listing(read):
    text = (
        "#####\n# A listing of the time and date of events\n"
        "#YYY MM DD  HH mm SS.ss  LATITUDE LONGITUDE Q MAG     DEPTH NPH    RMS   EVID\n"
        "2005 12 17  00 00 56.13  34  0.24-116 18.75 A 1.5      9.89 23     0.10 101\n"
        "2005 12 17  02 15 27.49  35 14.40-117  6.00 B-0.3     10.70192     0.28 102\n"
    )
    catalog = read(text)
    assert_times(catalog, pd.to_datetime(["2005-12-17 00:00:56.13", "2005-12-17 02:15:27.49"]))
    assert catalog.magnitude.tolist() == [1.5, -0.3]
    assert {name: cells.tolist() for name, cells in catalog.columns.items()} == {
        "longitude": [-116.3125, -117.1],
        "latitude": [34.004, 35.24],
        "depth": [9.89, 10.7],
        "event_id": [101, 102],
    }
    with pytest.raises(InputError, match="line 6"):
        read(text + "2005 12 18  cut short\n")


def workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("member", "sound", "faulty"),
    [
        ("xl/styles.xml", b'<color theme="1"', b'<color rgb="ABC"'),
        ("xl/styles.xml", b"<fills ", b"<fills <"),
        ("xl/styles.xml", b'<family val="2"', b'<family val="34"'),
        ("xl/styles.xml", b"<xf ", b'<xf applyShade="1" '),
        ("docProps/core.xml", b'W3CDTF">', b'W3CDTF">yesterday'),
    ],
)
def test_a_workbook_with_faulty_styles_keeps_its_dates(read, member, sound, faulty):
    content = io.BytesIO()
    source = zipfile.ZipFile(io.BytesIO(workbook([("time", "mag"), *((t, 3) for t in TIMES)])))
    assert sound in source.read(member)
    with zipfile.ZipFile(content, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, part.replace(sound, faulty) if name == member else part)
    assert_times(read(content.getvalue()))


def test_an_excel_2003_workbook(read):
    def row(*cells):
        data = (f'<Cell{more}><Data ss:Type="String">{text}</Data></Cell>' for text, more in cells)
        return f"<Row>{''.join(data)}</Row>"

    rows = row(("date", ""), ("time", ""), ("地点", ' ss:MergeAcross="1"'), ("震级", ""))
    rows += row(
        ("2020-02-20T00:00:00.000", ""), ("1899-12-31T00:07:09.000", ""), (3.5, ' ss:Index="5"')
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    text = (
        '<?xml version="1.0" encoding="GBK"?>\n<?mso-application progid="Excel.Sheet"?>\n'
        f'<Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="about"><Table>{row(("notes", ""))}</Table></Worksheet>'
        f'<Worksheet ss:Name="events"><Table>{rows}</Table></Worksheet></Workbook>'
    )
    catalog = read(text.encode("gbk"))
    assert_times(catalog, TIMES[:1])
    assert catalog.magnitude.tolist() == [3.5] and "'events'" in catalog.notes[0]


SWAPPED = [t.replace(month=t.day, day=t.month) if t.day <= 12 else t for t in TIMES]


def test_dates_that_a_spreadsheet_swapped_are_swapped_back(read):
    cells = [t if t.day <= 12 else t.strftime("%d/%m/%Y %T") for t in SWAPPED]
    catalog = read(workbook([("time", "mag"), *((cell, 3) for cell in cells)]))
    assert_times(catalog)
    assert "swapped back" in catalog.warnings[0]
    pasted = [t if t.day <= 12 else t.strftime("%d/%m/%Y %T") for t in TIMES]
    assert_times(read(workbook([("time", "mag"), *((cell, 3) for cell in pasted)])))


MONTHS = TIMES.append([TIMES + pd.Timedelta(days=30), TIMES + pd.Timedelta(days=60)])


@pytest.mark.parametrize(
    ("form", "times", "sign"),
    [
        ("%F 00:%M:%S", TIMES, "within one hour of the day"),
        ("%F %I:%M:%S", MONTHS, "lost its AM and PM"),
        ("2120-%m-%d %T", TIMES, "in the future"),
        ("1396-%m-%d %T", TIMES, "Persian"),
        ("%F %T", SWAPPED, "day and month swapped"),
    ],
)
def test_what_was_read_is_doubted(read, form, times, sign):
    (warning,) = read(
        table("time,mag", f"{form},3", times, north=times, east=times, m=times)
    ).warnings
    assert sign in warning


@pytest.mark.parametrize("seed", range(20))
def test_sound_events_in_any_order_are_not_doubted(tmp_path, seed):
    rng = np.random.default_rng(seed)
    n, days = rng.choice([3, 12, 300]), rng.choice([0.02, 3, 4000])
    write_catalog(Catalog(15_000 + days * rng.random(n), np.ones(n), dated=True), tmp_path / "a")
    frame = pd.read_csv(tmp_path / "a")
    assert not read_catalog(frame.sample(frac=1, random_state=seed)).warnings


PLACES = "%F %T,{north},{east},{m}"
PARTS = "%Y,%m,%d,%H,%M,%S,{m}"
ASKED = {
    "misspelt": table("time,Latitude,Longtitude,mag", PLACES),
    "unknown partner": table("time,platuma,lon,mag", PLACES),
    "unknown pair": table("time,platuma,ilguma,mag", PLACES),
    "unknown hour": table("year,month,day,valanda,minute,sekundė,mag", PARTS),
    "unknown minute": table("year,month,day,hour,dakika,second,mag", PARTS),
    "unknown second": table("year,month,day,hour,minute,saniye,mag", PARTS),
    "unknown clock": table("year,month,day,a,b,c,mag", PARTS),
    "time for hour": table("tarih,saat,dakika,saniye,mag", "%F,%H,%M,%S,{m}"),
    "unknown year": table("metai,month,day,hour,minute,second,mag", PARTS),
    "unknown time": table("laikas,mag", "%F %T,{m}"),
    "unknown date and time": table("diena,laikas,mag", "%F,%T,{m}"),
    "dates headed time": table("time,o clock,mag", "%F,%T,{m}"),
    "heights": table("time,depth,mag", "%F %T,-{north},{m}"),
    "zones of epicentres": table(
        "time,mag,timezone", "%F %T,{m},{zone}", zone=["Africa/Accra", "Africa/Dakar"] * 12
    ),
}
REMEDY = re.compile(r"--(?:columns [\w.]+=[\w.=,]*\w|time-zone [\w/+:]+(?=[,;]|$))")


def remedies(answer):
    """The options that a command's errors and warnings spell out."""
    found = [REMEDY.findall(line) for line in answer.err.splitlines()]
    return [shlex.split(option) for line in found for option in line if "NAME" not in option]


def follow_remedies(cli, path, options=()):
    """Check that every remedy leads on to a reading, and return the one that the first leads to."""
    answer = cli("info", path, "--json", *options)
    offered = [each for each in remedies(answer) if each != list(options)]
    assert offered or not answer.code, answer.err
    readings = [follow_remedies(cli, path, each) for each in offered]
    return readings[0] if readings else answer


@pytest.mark.parametrize("case", ASKED)
def test_a_doubtful_column_is_asked_about_and_every_remedy_works(cli, tmp_path, case):
    path = tmp_path / "events.csv"
    path.write_text(ASKED[case])
    assert remedies(cli("info", path))
    found = follow_remedies(cli, path).json
    assert [found["start"][:19], found["end"][:19]] == [t.isoformat() for t in TIMES[[0, -1]]]
    assert all(column["role"] for column in found["columns"])
    assert found.get("min_latitude", 38.1) == found.get("min_depth", 38.1) == 38.1


def test_every_remedy_works_on_the_files_from_the_field(cli, reference_dir):
    expected = pd.DataFrame(json.loads((reference_dir / "field/expected.json").read_text()))
    for name, entry in expected.items():
        path, entry = reference_dir / "field" / name, entry.dropna()
        if name == "no_year_column.csv":
            assert "the year is missing" in cli("info", path).err
            continue
        answers = [follow_remedies(cli, path)]
        if entry.get("options", "").startswith(("--columns", "--time-zone")):
            answers.append(cli("info", path, "--json", *entry["options"].split()))
        for found in (answer.json for answer in answers):
            assert found["n_events"] == entry["events"], name
            for key in entry.filter(regex="^m(in|ax)_").index:
                assert found[key] == pytest.approx(entry[key]), name
            if "first" in entry:
                span = [f"{found[end][:19]}Z" for end in ("start", "end")]
                assert span == [entry["first"], entry["last"]], name


def test_info_shows_what_each_column_was_taken_for(cli, tmp_path):
    path = tmp_path / "events.csv"
    path.write_text(table("Origin,year,Lat,Lon,Mag,rms", "%F %T,%Y,{north},{east},{m},0.1"))
    roles = [column["role"] for column in cli("info", path, "--json").json["columns"]]
    assert roles == ["time", None, "latitude", "longitude", "magnitude", None]
    shown = cli("info", path).out
    assert re.search("time +'Origin'", shown) and re.search("not used +'year', 'rms'", shown)


@pytest.mark.parametrize("role", ["mc", "ms", "completeness"])
def test_a_role_that_does_not_exist_is_refused(read, role):
    with pytest.raises(InputError, match=f"no role '{role}'"):
        read("time,mag,other\n1,3,2\n", columns={role: "other"})


@pytest.mark.parametrize(
    ("content", "seems"),
    [
        (b"\x89HDF\r\n\x1a\n\0\0\0", "stored fit"),
        (b"%PDF-1.4\n", "PDF"),
        (b"<html><table><tr><td>time</td></tr></table></html>", "web page"),
        (b'<?xml version="1.0"?><FDSNStationXML/>', "stations"),
        (b"202203020207090038 0600117 1200  500 23\n" * 3, "fixed columns"),
        (b"month,day,hour,mag\n3,2,7,2.3\n", "year is missing"),
    ],
)
def test_a_file_that_cannot_be_read_is_said_to_be_what_it_seems(read, content, seems):
    with pytest.raises(InputError, match=seems):
        read(content)
