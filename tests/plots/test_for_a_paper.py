"""What a researcher takes away: files of figures, panels, and objects that show themselves."""

import json
from datetime import timedelta
from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure
from PIL import Image

import etaslab
from etaslab import Catalog, InputError
from etaslab.analysis.methods import methods_paragraph
from etaslab.analysis.spatial import spatial_process
from etaslab.plots import style
from etaslab.plots.panels import panels_of

DOCS = Path(__file__).parents[2] / "docs"
TRUTH = {"mu": 0.5, "A": 0.015, "alpha": 1.5, "c": 0.01, "p": 1.2, "D": 2, "gamma": 1, "q": 1.8}
BOX = (12.5, 14, 42, 43.2)


@pytest.fixture(scope="module")
def events():
    model = etaslab.make_model("spacetime", region=BOX)
    shock = Catalog(["2020-06-01"], [6.2])
    span = "2020-01-01", "2021-06-01"
    return etaslab.simulate(TRUTH | {"b": 1}, *span, 0, model, m0=3, m_max=5.5, imposed=shock)


@pytest.fixture(scope="module")
def fit(events):
    model = etaslab.make_model("spacetime", region=BOX)
    return etaslab.fit(events, model, "mle", m0=3, end="2021-01-01")


@pytest.fixture(scope="module")
def results(events, fit):
    plain = etaslab.fit(events, "etas", "mle", m0=3, end="2021-01-01")
    tapered = etaslab.fit(plain.window, etaslab.make_model("etas", taper=True), "mle")
    return [
        *(events, fit.window, fit, etaslab.residuals(plain), etaslab.score(fit, events)),
        etaslab.forecast(fit, 7, 1, n_catalogs=100, horizons=[]),
        etaslab.aftershocks(events, now="2020-06-02", horizons=[1, 7], n_catalogs=100),
        etaslab.decluster(fit),
        etaslab.anomalies(plain, catalog=events, simulations=19),
        etaslab.compare([plain, tapered], catalog=events),
        etaslab.productivity(events, simulations=5),
    ]


@pytest.fixture(scope="module")
def folder(fit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    (folder / "gain_in_time.png").write_text("from another model's fit")
    with mpl.rc_context({"font.size": 21}):
        etaslab.write_report(fit, folder / "report.html", figures=folder)
        assert mpl.rcParams["font.size"] == 21
    return folder


def test_every_figure_is_written_at_a_column_width_with_its_table(folder):
    pictures = sorted(folder.glob("*.png"))
    assert len(pictures) == (folder / "report.html").read_text().count("<img") >= 10
    for picture in pictures:
        assert Image.open(picture).width / 300 in (style.COLUMN_WIDTH, style.PAGE_WIDTH)
        assert picture.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert len(pd.read_csv(picture.with_suffix(".csv")))


def test_the_table_of_the_rate_has_dates_and_integrates_to_the_count(fit, folder):
    table = pd.read_csv(folder / "fitted_rate.csv")
    assert table["time"].iloc[-1].startswith("2021-01-01T00:00")
    assert table["expected"].iloc[-1] == pytest.approx(fit.n_events, rel=0.01)
    assert table["observed"].iloc[-1] == fit.n_events


def test_the_background_map_is_read_back_by_the_option(cli, fit, events, folder):
    etaslab.write_catalog(events, folder / "events.csv")
    options = ["--model", "spacetime", "--box", ",".join(map(str, BOX)), "--m0", 3, "--end"]
    options += ["2021-01-01", "--background", folder / "background_map.csv", "--method", "mle"]
    again = cli("fit", folder / "events.csv", *options, "--json").json
    assert again["log_likelihood"] == pytest.approx(fit.log_likelihood, abs=2)
    mean = pd.read_csv(folder / "background_map.csv")["rate"].mean()
    yearly = mean * spatial_process(fit).polygon.area
    assert yearly == pytest.approx(365.25 * fit.values["mu"], rel=0.01)


def test_the_methods_state_the_fit_and_cite_only_what_it_uses(fit, folder):
    text = (folder / "methods.txt").read_text()
    for part in [f"{fit.n_events} events", "m0 = 3", "2021-01-01", "longitudes 12.5 to 14"]:
        assert part in text
    assert (
        f"etaslab {etaslab.__version__}" in text and "Zhuang, J." in text and "Hainzl" not in text
    )
    assert "Zhuang, J." in (folder / "report.html").read_text().split("<h2>")[-1]


def test_the_methods_call_a_smooth_background_constant_if_it_was_found_flat(events):
    fit = etaslab.fit(events, etaslab.make_model("etas", smooth_background=True), "mle", m0=3.5)
    text = methods_paragraph(fit)
    assert "a constant background" in text and "lowest BIC" in text and "We fixed" not in text


def test_every_kind_of_plot_draws_on_the_axes_given_and_leaves_the_style(results):
    with mpl.rc_context({"font.size": 21}):
        before = dict(mpl.rcParams)
        for result in results:
            for kind in panels_of(result):
                axes = Figure().subplots()
                assert result.plot(axes, kind) is axes and axes.has_data(), kind
                if "Date" in axes.get_xlabel():
                    assert isinstance(axes.xaxis.get_major_formatter(), ConciseDateFormatter)
                assert "since 20" not in axes.get_xlabel()
        assert dict(mpl.rcParams) == before


def test_a_plot_makes_its_own_axes_and_lists_its_kinds(fit):
    axes = fit.plot("map")
    assert {"Terni", "30 km"} <= {text.get_text() for text in axes.texts}
    plt.close(axes.figure)
    with pytest.raises(InputError, match="choose from rate, counts"):
        fit.plot(kind="nothing")


def test_a_forecast_map_keeps_its_colours_from_a_quiet_day_to_a_busy_one(fit, events):
    scales = set()
    for start in ("2020-06-01T01:00", "2021-05-01"):
        day = etaslab.forecast(fit, 1, n_catalogs=20, horizons=[], catalog=events, start=start)
        axes = day.plot(Figure().subplots(), "map")
        scales.add(axes.images[0].get_clim())
        assert start[:10] in axes.get_title("left") + axes.get_title()
    assert len(scales) == 1


def test_every_object_is_short_in_a_terminal_and_a_table_in_a_notebook(results, fit):
    for each in [*results, fit.model, etaslab.synthetic_catalogs(fit, 10)]:
        assert len(repr(each)) < 400 and len(each._repr_html_()) < 30_000
    assert "<table" in fit._repr_html_()


def test_a_catalog_goes_to_a_dataframe_and_back_whole(events):
    shallow = events.select(region=(12.5, 13.5, 42, 43))
    again = Catalog.from_dataframe(shallow.to_dataframe())
    np.testing.assert_allclose(again.time, shallow.time, atol=1e-10, rtol=0)
    assert again.dated and again.selection == shallow.selection
    assert list(again.columns) == list(shallow.columns)


def test_a_selection_keeps_the_rows_that_pandas_would(events):
    table = events.to_dataframe()
    wanted = table[table["time"] >= "2020-06-01"].query("magnitude >= 3.5 and longitude <= 13.3")
    chosen = events.select(start="2020-06-01", min_magnitude=3.5, region=(0, 13.3, 0, 80))
    assert chosen.columns["event_id"].tolist() == wanted["event_id"].tolist() != []
    assert len(events[10:20]) == 10 and events[events.magnitude > 6].magnitude.tolist() == [6.2]


def test_natural_arguments_are_taken_and_others_are_told_what_is_wanted(events):
    table = events.to_dataframe()[["time", "magnitude"]]
    assert etaslab.select_window(table, 3).n_events == len(events)
    fit = etaslab.fit(table, method="mle")
    forecasts = [etaslab.forecast(fit, 7, seed, n_catalogs=50, horizons=[]) for seed in (1, 1, 2)]
    first, same, other = (each.counts.tolist() for each in forecasts)
    assert first == same != other
    loose = etaslab.forecast(fit, timedelta(7), 1, n_catalogs=5e1, horizons=7, magnitudes=4)
    assert loose.counts.tolist() == first and len(loose.table) == 1
    assert fit.posterior_of(lambda p: p).tolist() == fit.named_draws["p"].tolist()
    with pytest.raises(InputError, match="days takes one number"):
        etaslab.forecast(fit, [1, 7])
    with pytest.raises(InputError, match="a fit is wanted"):
        etaslab.forecast(events, 7)
    with pytest.raises(InputError, match="takes row numbers"):
        events["magnitude"]


def test_the_style_sheet_has_the_palette():
    with plt.style.context("etaslab.paper"):
        colours = mpl.rcParams["axes.prop_cycle"].by_key()["color"]
    assert [mpl.colors.to_hex(x) for x in colours] == [x.lower() for x in style.COLOURS]


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.csv").write_bytes((DOCS / "example.csv").read_bytes())
    variables = {}
    with mpl.rc_context():
        for cell in json.loads((DOCS / "figures_for_a_paper.ipynb").read_text())["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), variables)
    plt.close("all")
    assert (tmp_path / "figure_1.pdf").exists() and (tmp_path / "paper/methods.txt").exists()
