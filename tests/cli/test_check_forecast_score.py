import base64
import io
import json
import re

import numpy as np
import pandas as pd
import pytest

import etaslab
from etaslab import Catalog
from etaslab.cli.forecast import _chance

pytestmark = pytest.mark.usefixtures("rough_sampler")

SMALL = ("--catalogs", 30, "--horizons", 1)


def store(folder, catalog, model="etas", method="mle", name="fit.nc", **window):
    etaslab.write_catalog(catalog, folder / "catalog.csv")
    fit = etaslab.fit(etaslab.select_window(catalog, **window), model, method, ess=50)
    etaslab.save_fit(fit, folder / name)
    return folder / name


@pytest.mark.drawn
def test_the_report_stands_alone_and_keeps_text_as_text(cli, seeded_catalog, tmp_path):
    fit = store(tmp_path, seeded_catalog, method="exact", name="<b>$x$.nc", m0=2.5, start=501)
    done = cli("check", fit, "-o", tmp_path / "r.html", "--events", tmp_path / "e.csv", "--json")
    assert done.json["lessons"]["earlier_event"]["status"] == "warning"
    page = (tmp_path / "r.html").read_text()
    assert "&lt;b&gt;$x$.nc" in page and "<b>" not in page
    assert "Warning: a large event just before the window" in page and page.count("<img") == 9
    assert all(link.startswith(("data:", "#")) for link in re.findall('(?:src|href)="(.*?)"', page))
    carried = base64.b64decode(re.search('text/csv;base64,(.*?)"', page)[1])
    assert carried == (tmp_path / "e.csv").read_bytes()
    events = pd.read_csv(io.BytesIO(carried))
    assert len(events) == np.sum(seeded_catalog.time >= 501)
    assert events["background_probability"].between(0, 1).all()


@pytest.mark.parametrize("name", ["etasi", "helmstetter", "exponential"])
def test_every_model_is_checked_forecast_and_scored(cli, seeded_catalog, tmp_path, name):
    model = etaslab.make_model(name, **({"G": 3.8, "H": 1} if name == "helmstetter" else {}))
    magnitudes = None if name == "exponential" else seeded_catalog.magnitude
    catalog = Catalog(seeded_catalog.time + 18_000, magnitudes, dated=True)
    fit = store(tmp_path, catalog, model, end="2020-09-01")
    assert cli("check", fit, "-o", tmp_path / "r.html").code == 0
    forecast = cli("forecast", fit, *SMALL, "-o", tmp_path, "--json").json
    assert forecast == json.loads((tmp_path / "forecast.json").read_text())
    assert forecast["start"].startswith("2020-09-01") and forecast["table"][0]["mean"] > 1
    score = cli("score", fit, tmp_path / "catalog.csv", "--json").json
    assert score["log_likelihood_per_event"] > score["poisson_log_likelihood_per_event"]


def test_the_seed_fixes_the_forecast(cli, seeded_catalog, tmp_path):
    fit = store(tmp_path, seeded_catalog, m0=2.5, end=510)
    first, again, other = (cli("forecast", fit, *SMALL, "--seed", n).out for n in (1, 1, 2))
    assert first == again != other and "a week, M7+" in first


@pytest.mark.parametrize("n", [1, 2])
def test_next_to_no_events_get_an_answer_or_a_refusal(cli, tmp_path, n):
    fit = store(tmp_path, Catalog([1.0] * n, [3.0] * n), method="exact", start=0, end=5)
    assert "No large sequence" in cli("check", fit, "-o", tmp_path / "r.html").out
    assert cli("forecast", fit, *SMALL, "--json").json["b_value"] == pytest.approx(1, abs=0.1)
    assert cli("forecast", fit, *SMALL, "--b-value", 1, "-o", tmp_path).code == 0
    assert "no events after" in cli("score", fit, tmp_path / "catalog.csv").err


def test_a_report_never_replaces_its_fit(cli, tmp_path):
    assert "overwrite the input" in cli("check", tmp_path / "a.nc", "-o", tmp_path / "a.nc").err


@pytest.mark.parametrize(
    ("share", "catalogs", "printed"),
    [
        (0, 100, "< 3%"),
        (0.0123, 10_000, "1.2%"),
        (0.999, 10_000, "99.9%"),
        (0.999225, 40_000, "> 99.9%"),
        (1, 100, "> 97%"),
        (1, 1_000_000, "> 99.9%"),
    ],
)
def test_a_chance_is_never_printed_as_certain(share, catalogs, printed):
    assert _chance(share, catalogs) == printed
