"""Files that libraries read, local places, epochs, and advice that must not mislead."""

import json
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import xlwt
from matplotlib.figure import Figure
from scipy.io import savemat

import etaslab
from etaslab import InputError, read_catalog
from etaslab.models.detection.completeness_curve import read_steps
from etaslab.models.spread.plane import region_around

MOMENTS = [datetime(2021, 3, 2, 6, 10, 6) + timedelta(hours=37.3 * i) for i in range(8)]
MAGNITUDES = [1.9, 1.6, 1.0, 1.2, 2.3, 1.1, 3.8, 1.7]
TABLE = pd.DataFrame({"time": MOMENTS, "lat": 40.1, "lon": 20.2, "mag": MAGNITUDES})


@pytest.fixture
def file(tmp_path):
    return tmp_path / "events"


def assert_the_events(catalog):
    assert catalog.magnitude.tolist() == MAGNITUDES
    times = catalog.to_dataframe()["time"].dt.tz_localize(None).dt.round("s")
    assert times.tolist() == MOMENTS


def test_zmaps_matrix_among_its_others(file):
    rows = [
        [20.2, 40.1, t.year, t.month, t.day, m, 5, t.hour, t.minute, t.second]
        for t, m in zip(MOMENTS, MAGNITUDES, strict=True)
    ]
    with file.open("wb") as stream:
        savemat(stream, {"coastline": np.ones((5, 2)), "a": rows, "maepi": rows[:1], "name": "x"})
    assert_the_events(read_catalog(file))
    assert len(read_catalog(file, table="maepi")) == 1


def test_a_binary_workbook(file):
    book = xlwt.Workbook()
    sheet, date = book.add_sheet("events"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm:ss")
    for row, (time, *cells) in enumerate([list(TABLE), *TABLE.to_numpy()]):
        sheet.write(row, 0, time, date)
        for column, cell in enumerate(cells, 1):
            sheet.write(row, column, cell)
    book.save(file)
    assert_the_events(read_catalog(file))


def test_parquet(file):
    pytest.importorskip("pyarrow")
    TABLE.to_parquet(file)
    assert_the_events(read_catalog(file))


@pytest.mark.parametrize("start", [b"MATLAB 5.0", b"\xd0\xcf\x11\xe0", b"PAR1\x15\x04"])
def test_a_damaged_binary_file_gets_a_message(file, start):
    file.write_bytes(start + bytes(range(256)))
    with pytest.raises(InputError, match=r"MATLAB|workbook|Parquet"):
        read_catalog(file)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("form", ["SCML", "HYPODDPHA"])
def test_a_bulletin_that_obspy_reads(file, form):
    obspy = pytest.importorskip("obspy")
    events = obspy.read_events()
    events.write(str(file), form)
    assert read_catalog(file).magnitude.tolist() == [x.magnitudes[0].mag for x in events[::-1]]


def test_utf_8_stays_so_whatever_it_spells_and_despite_a_broken_character(file):
    text = TABLE.assign(place="Seë Rîlä-Neçdärü").to_csv(index=False)
    file.write_text(text, "utf-8")
    assert read_catalog(file, extra=["place"]).columns["place"][0] == "Seë Rîlä-Neçdärü"
    file.write_bytes(text.replace("mag", "震级").encode().replace(b"\xc3\xbc", b"\xc3", 1))
    assert_the_events(read_catalog(file))


def test_a_named_encoding_is_used(file):
    file.write_bytes(
        TABLE.rename(columns={"mag": "магнитуда"}).to_csv(index=False).encode("koi8_r")
    )
    assert_the_events(read_catalog(file, encoding="koi8-r", columns={"magnitude": "магнитуда"}))
    with pytest.raises(InputError, match="cannot read"):
        read_catalog(file, encoding="utf-16")
    with pytest.raises(InputError, match="--encoding takes"):
        read_catalog(file, encoding="rot13")


@pytest.mark.parametrize(("unit", "options"), [("s", {}), ("D", {}), ("h", {"time_unit": "hours"})])
def test_numbers_count_from_an_epoch(unit, options):
    numbers = (TABLE["time"] - datetime(1900, 1, 1)) / pd.Timedelta(1, unit)
    assert_the_events(read_catalog(TABLE.assign(time=numbers), epoch="1900-01-01", **options))


def test_an_epoch_is_advised_for_numbers_and_refused_for_dates():
    seconds = (TABLE["time"] - datetime(1900, 1, 1)).dt.total_seconds()
    assert "--epoch" in read_catalog(TABLE.assign(time=seconds)).warnings[0]
    with pytest.raises(InputError, match="--epoch needs"):
        read_catalog(TABLE, epoch="1900-01-01")


@pytest.mark.parametrize("origin", [(0, 0), (499_900, 4_500_000)])
def test_local_places_keep_their_distances(origin):
    metres = origin + np.random.default_rng(0).uniform(-400, 400, (8, 2))
    table = TABLE[["time", "mag"]].assign(E=metres[:, 0], N=metres[:, 1], Z=-900.0)
    events = read_catalog(table, columns={"x_m": "E", "y_m": "N", "elevation": "Z"})
    model = etaslab.make_model("spacetime", region=region_around(events))
    km = model.spread.locate(events)
    np.testing.assert_allclose(1000 * (km - km[0]), metres - metres[0], atol=0.1 + 4 * any(origin))
    assert events.columns["depth"][0] == 0.9 and model.spread.plane.polygon.area < 1
    with pytest.raises(InputError, match="x_m=NAME or x_km=NAME"):
        read_catalog(table, columns={"x": "E", "y": "N"})


def test_a_mine_gets_a_report_and_a_forecast_at_its_own_scale(cli, tmp_path):
    rng = np.random.default_rng(0)
    parents = np.column_stack([rng.uniform(0, 60, 50), rng.uniform(0, 900, (50, 2))])
    children = parents + np.column_stack([rng.exponential(0.1, 50), rng.normal(0, 20, (50, 2))])
    table = pd.DataFrame(np.vstack([parents, children]), columns=["time", "E", "N"])
    events = read_catalog(
        table.assign(mag=rng.exponential(0.4, 100)), columns={"x_m": "E", "y_m": "N"}
    )
    fit = etaslab.fit(events, etaslab.make_model("spacetime", background="uniform"), "mle", m0=0)
    etaslab.write_report(fit, tmp_path / "report.html")
    forecast = etaslab.forecast(fit, 7, n_catalogs=50, horizons=None, m_max=3, all_draws=True)
    etaslab.write_forecast(forecast, tmp_path)
    cells = np.loadtxt(tmp_path / "rate_map.dat")
    assert 30 < 111_320 * np.ptp(cells[0, :2]) < 120
    assert cells[:, 8].sum() == pytest.approx(forecast.counts.mean(), rel=0.01)
    assert forecast.plot(Figure().subplots(), "map").get_xlabel() == "x (km)"


def test_blank_cells_under_aligned_headings_shift_nothing(file):
    rows = [
        f"{t:%Y/%m/%d %H:%M:%S}       {11 + i:3}  {m:4.1f}"
        for i, (t, m) in enumerate(zip(MOMENTS, MAGNITUDES, strict=True))
    ]
    file.write_text("\n".join(["      DATE     TIME  MAG  NUM  XMAG", *rows]))
    with pytest.raises(InputError, match=r"'MAG' has no magnitudes.*magnitude=XMAG"):
        read_catalog(file, skip_bad_rows=True)
    assert_the_events(read_catalog(file, columns={"magnitude": "XMAG"}))


def test_counts_are_no_magnitudes_even_if_bad_rows_are_skipped():
    with pytest.raises(InputError, match="is not a magnitude; if the column is something else"):
        read_catalog(TABLE.assign(mag=np.arange(8) + 8), skip_bad_rows=True)


@pytest.mark.parametrize("unit", [None, "seconds"])
def test_a_shift_in_seconds_does_not_displace_the_dates(unit):
    table = pd.DataFrame({"date": TABLE["time"].dt.strftime("%F"), "mag": MAGNITUDES})
    table = table.assign(klokka=TABLE["time"].dt.strftime("%T"), centroid_time=np.arange(8) - 2.5)
    with pytest.raises(InputError, match="--columns time=klokka"):
        read_catalog(table, time_unit=unit)


def test_a_table_of_completeness_may_have_years_and_advises_no_options(file):
    file.write_text("year,magnitude\n2004,3.0\n2001,3.6\n")
    assert [(time[:10], m) for time, m in read_steps(file)] == [
        ("2001-01-01", 3.6),
        ("2004-01-01", 3),
    ]
    file.write_text("since,magnitude\n2004,3.0\n")
    with pytest.raises(InputError, match=r"^(?!.*--).*columns time \(or year\)"):
        read_steps(file)


def test_a_change_of_magnitude_type_is_noted_and_a_type_can_be_selected(cli, file):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"time": rng.uniform(0, 100, 200), "mag": 2 + rng.exponential(0.4, 200)})
    by_size = table.assign(magType=np.where(table["mag"] > 2.3, "ML", "Md"))
    by_size.to_csv(file, index=False)
    assert "type of magnitude" not in cli("info", file).err
    table.assign(magType=np.where(table["time"] > 60, "ML", "Md")).to_csv(file, index=False)
    assert "changes at about day 6" in cli("info", file).err
    answer = cli("info", file, "--magnitude-type", "ml", "--json").json
    assert answer["n_events"] == np.sum(table["time"] > 60)
    assert "there are ML, Md" in cli("info", file, "--magnitude-type", "Mw").err


def test_independent_events_are_said_to_have_no_triggering():
    rng = np.random.default_rng(0)
    events = etaslab.Catalog(rng.uniform(0, 100, 200), 2 + rng.exponential(0.4, 200))
    assert [x.code for x in etaslab.fit(events, method="mle", m0=2).findings] == ["no-triggering"]


def test_a_fit_names_the_detection_when_events_are_lost(seeded_catalog):
    since = seeded_catalog.time - 500
    with np.errstate(all="ignore"):
        is_lost = (since > 0) & (seeded_catalog.magnitude < 6.7 - 3.8 - np.log10(since))
    sound, lossy = (
        etaslab.fit(x, method="mle", m0=2.5) for x in (seeded_catalog, seeded_catalog[~is_lost])
    )
    assert "--detection auto" in "".join(lossy.warnings)
    assert "--detection auto" not in "".join(sound.warnings)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("same_event_from_two_agencies.csv", "duplicates"),
        ("some_events_detected_twice.csv", "duplicates"),
        ("duplicates_blamed_on_rounding.dat", "duplicates"),
        ("magnitude_scale_changes.csv", "magnitude-type-changes"),
        ("no_triggering_p_at_bound.csv", "no-triggering"),
        ("early_aftershocks_missing.csv", "lost-events"),
    ],
)
def test_faults_seen_in_real_files_are_named(reference_dir, name, code):
    folder = reference_dir / "field2"
    events, known = read_catalog(folder / name), json.loads((folder / "expected.json").read_text())
    assert code in [each.code for each in etaslab.fit(events, method="mle").findings]
    distinct = known[name].get("distinct_earthquakes", len(events))
    assert len(events.select(merge_duplicates=True)) == distinct
