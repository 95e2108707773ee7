import numpy as np
import pandas as pd
import pytest

from etaslab import InputError
from etaslab.catalog.read_series import read_series
from etaslab.catalog.series import RateSeries
from etaslab.models.background.forced import ForcedBackground


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8", **options):
        (tmp_path / "rates.csv").write_text(text, encoding)
        return read_series(tmp_path / "rates.csv", **options)

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        "time,rate\n0.5,86.4\n2,0\n",
        "Well 1\n\nTime;Injection\n0,5;86,4\n2;0\nTotal;86,4\n",
        "days\tpressure (MPa)\tq\n0.5\t30\t86.4\n2\t5\t0\n",
        "time (h),flow (l/s)\n12,1\n48,0\n",
        "Day,rate\n0.5,86.4\n2,0\n",
        "day,time (h),rate\n1,12,86.4\n3,48,0\n",
        "Time since start (days),Flow rate\n0.5,86.4\n2,0\n",
        "Elapsed time [min];Flow (l/s)\n720;1\n2880;0\n",
        ",time,cumulative volume,Flow rate [m³/h]\n0,0.5,0,3.6\n1,2,129.6,0\n",
        "time (min),rate (L·s⁻¹)\n720,1\n2880,0\n",
        "time_h,flowback,injection\n12,3,86.4\n48,9,0\n",
        "time (hrs);rate (per day)\n12,0;86,400\n48;0\n",
        "time,rate\n0.5,0\n0.5,86.400\n2,86.400\n2,0\n",
        "time,rate\nd,L/min\n0.5,60\n2,0\n",
        "time,rate_m3_per_day\n0.5,7\n0.5,86.4\n1,86.4\n2,0\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_one_series_however_it_is_written(read, text, encoding):
    series = read(text, encoding)
    np.testing.assert_allclose([series.time, series.rate], [[0.5, 2], [86.4, 0]])
    assert not series.dated


def test_dates_take_a_catalogs_options(read):
    text = "date,time,rate\n02/01/1970,06:00,5\n03/01/1970,06:00,0\n"
    series = read(text, date_order="dmy", time_zone="+06:00")
    assert series.dated and series.time.tolist() == [1, 2]


def test_a_superscript_in_a_legacy_code_page_keeps_its_unit(read):
    assert read("time,rate (m³/h)\n0,2\n", "cp1252").rate.tolist() == [48]


def test_the_order_of_rows_settles_the_hour_that_the_clocks_repeat(read):
    rows = [f"2020-10-25 {clock},{i}" for i, clock in enumerate(["01:30", *["02:00", "02:30"] * 2])]
    series = read("\n".join(["time,rate", *rows]), time_zone="Europe/Zurich")
    np.testing.assert_allclose(np.diff(series.time), 1 / 48)


def test_a_schedule_is_read_as_the_forcing_was_unless_its_heading_differs(read):
    forcing = read("time,rate\n1970-01-01 09:00,5\n", time_zone="+09:00")
    stored = ForcedBackground(**ForcedBackground(forcing).settings())
    for heading, shut_in in (("time", 2), ("time (UTC)", 2.375)):
        plan = pd.DataFrame({heading: ["1970-01-03 09:00"], "rate": [0]})
        assert stored.following(plan, 1.0).driver.volume(0, 9) == 5 * shut_in


def test_frames_and_lists_are_read_too():
    rows = {"time": ["1970-01-02", "1970-01-04"], "rate": [5, 0]}
    for source in (rows, pd.DataFrame(rows), read_series(rows).to_dict()):
        assert read_series(source).volume(0, 9) == 10


def test_flow_back_counts_as_zero_and_conversions_are_noted(read):
    series = read("time,rate (bpm)\n0,1\n1,-3\n2,2\n")
    np.testing.assert_allclose(series.at(np.array([-1, 0, 1.5, 9])), [0, 228.94, 0, 457.88], 1e-4)
    assert "bbl/min to m3/day" in str(series.findings[0]) and "negative" in str(series.findings[1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,rate\n0,1\n2,1\n1,1\n", "line 4 is earlier than the row before"),
        ("time,rate\n0,1\n1,\n2,1\n", "line 3: an empty cell in column 'rate' is not a rate"),
        ("time,rate\n0,1\n1,n/a\n2,1\n", "line 3: 'n/a'"),
        ("time,rate\n0,1\n,3\n2,1\n", "line 3: an empty cell in column 'time'"),
        ("time,rate\n0,1\n1,3,5\n2,1\n", "line 3 has more cells"),
        ("time,rate\n", "no rows"),
        ("time\n1\n2\n", "no column of rates"),
        ("0,1\n2,1\n", "needs headings"),
        ("time,flow in,flow out\n0,1,2\n", "which of 'flow in', 'flow out'"),
        ("time,cumulative_m3\n0,1\n1,5\n", "volumes, not rates"),
        ("time,rate (kg/s)\n0,1\n", "unit of column"),
        ("time,rate (Mbbl/d)\n0,1\n", "unit of column"),
        ("time,rate (1000 m3/day)\n0,1\n", "unit of column"),
        ("time,rate_e3m3/d\n0,1\n", "unit of column"),
        ("time,Total flow (m3)\n0,1\n", "unit of column"),
        ("time (months),rate\n0,1\n", "unit that is not read"),
        ('time,rate\n0,864\n2.5,"2,160"\n', "line 3: '2,160' .* thousands mark"),
        ("time;rate\n0;1\n2,5;1.440\n", "thousands mark"),
        ("time;rate\n0;864\n2;1.440\n", "thousands mark"),
        ("time,mag\n0,1\n", "magnitudes, not rates"),
        ("time,pressure (MPa)\n0,1\n", "no column of rates"),
        ("time,injected,flowback\n0,1,2\n", "which of 'injected', 'flowback'"),
        ("Time since noon (days),rate\n0,1\n", "needs headings"),
        ("day,hour,rate\n1,6,5\n2,0,0\n", "needs headings"),
        ("month,day,rate\n3,1,5\n", "needs headings"),
        ("day,rate\n1,1\n0,1\n", "line 3 is earlier"),
        ("time,well,rate\n0,A,900\n0,B,10\n1,A,800\n1,B,10\n", "several wells"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_schedule_takes_over_at_its_first_row_and_never_rewrites_the_past():
    past, times = RateSeries.from_rows([0, 4, 9], [1, 2, 3]), np.array([1, 4.5, 5.5, 6.5, 10])
    later, earlier = (RateSeries.from_rows([first, 7], [8, 0]) for first in (6, 2))
    assert past.switching_to(later, 5).at(times).tolist() == [1, 2, 2, 8, 0]
    assert past.switching_to(earlier, 5).at(times).tolist() == [1, 2, 8, 8, 0]


def test_a_schedule_in_another_unit_or_on_another_axis_is_refused(read):
    litres = read("time,rate (l/s)\n0,30\n")
    with pytest.raises(InputError, match="one is in l/s and the other names no unit"):
        litres.switching_to(read("time,rate\n5,30\n"), 5)
    with pytest.raises(InputError, match="schedule's times are dates, but the fit's are days"):
        litres.switching_to(read("time,rate (l/s)\n2020-01-01,30\n"), 5)
    with pytest.raises(InputError, match="ends at day 2, before the fit does at day 5"):
        litres.switching_to(read("time,rate (l/s)\n0,30\n2,0\n"), 5)
    assert litres.switching_to(read("time,rate (m3/h)\n5,1\n"), 5).at(6.0) == 24
