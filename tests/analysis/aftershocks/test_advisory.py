import base64
import html
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaslab
from etaslab import Catalog, InputError
from etaslab.catalog.dates import parse_instant
from etaslab.plots.advisory.agency import read_agency
from etaslab.plots.advisory.words import LANGUAGES, Words

ENGLISH = Words()
QUICK = {"n_catalogs": 200, "horizons": [7], "m0": 4.5}


def page_text(result, folder, agency=None):
    etaslab.write_aftershocks(result, folder, agency)
    body = (folder / "advisory.html").read_text("utf-8").split("<body>")[1]
    return html.unescape(" ".join(re.sub("<[^>]*>", " ", body).split()))


def lone_shock(time, magnitude, longitude, latitude, depth, days_later):
    day = parse_instant(time, True)
    places = {"longitude": [longitude], "latitude": [latitude], "depth": [depth]}
    now = pd.Timestamp(time) + pd.Timedelta(days=days_later)
    catalog = Catalog([day], [magnitude], places, dated=True)
    return etaslab.aftershocks(catalog, now=now.isoformat(), **QUICK)


def test_a_great_earthquake_at_sea(tmp_path):
    tohoku = lone_shock("2011-03-11T05:46:24", 9.0, 142.373, 38.297, 29, 0.1)
    text = page_text(tohoku, tmp_path)
    assert "At sea, 130 km east of Sendai, Japan" in text
    assert "11 March 2011 at 14:46 local time (05:46 UTC)" in text
    assert "tsunami" in text and "may not have been recorded yet" in text
    assert tohoku.warnings and not any(each in text for each in tohoku.warnings + tohoku.notes)
    assert not re.search(r"\b[34] or more", text)
    press = (tmp_path / "advisory.txt").read_text()
    assert "Sendai" in press and "tsunami" in press and "<" not in press
    assert max(map(len, press.splitlines())) <= 78


@pytest.mark.parametrize(
    ("shock", "said"),
    [
        (("2019-07-06T03:19:53", 7.1, -117.599, 35.77, 8, 150), "After 5 months"),
        (("2013-05-24T05:44:48", 8.3, 153.221, 54.892, 598, 1), "about 600 km deep"),
        (("2020-01-01T00:00:00", 5.5, -130.0, -55.0, 10, 1), "1 January 2020 at 00:00 UTC"),
    ],
)
def test_no_tsunami_inland_or_from_a_deep_or_small_one(tmp_path, shock, said):
    text = page_text(lone_shock(*shock), tmp_path)
    assert said in text and "tsunami" not in text


@pytest.mark.parametrize(
    ("magnitude", "longitude", "latitude", "advised"),
    [
        (6.4, -66.81, 17.92, True),  # off Puerto Rico
        (7.8, 37.04, 37.29, True),  # 88 km from the Mediterranean
        (6.4, 37.04, 37.29, False),
        (7.0, -72.65, -45.3, True),  # beside a fjord
        (5.9, -66.81, 17.92, False),
    ],
)
def test_the_advice_on_tsunami_follows_the_distance_to_the_sea(
    tmp_path, magnitude, longitude, latitude, advised
):
    shock = lone_shock("2020-01-07T08:24", magnitude, longitude, latitude, 10, 0.1)
    assert ("tsunami" in page_text(shock, tmp_path)) is advised


def test_the_head_of_the_page_says_what_it_is_and_when_it_expires(first_day, tmp_path):
    text = page_text(first_day, tmp_path)
    assert text.startswith("REPLAY") and text.index("Out of date") < text.index("What may happen")
    assert page_text(replace(first_day, exercise=True), tmp_path).startswith("EXERCISE")
    fresh = first_day.provenance | {"created": "2020-03-02T12:05:00Z"}
    assert page_text(replace(first_day, provenance=fresh), tmp_path).startswith("Aftershock")


def test_the_page_leads_with_the_largest_shock_and_names_the_island(tmp_path):
    places = {"longitude": [25.5, 25.88], "latitude": [36.48, 36.8]}
    result = etaslab.aftershocks(Catalog([0.0, 0.5], [7.1, 6.8], places), now=0.6, **QUICK)
    (tmp_path / "agency.yaml").write_text("country: no\ncomment: <i>Keep calm</i>")
    text = page_text(result, tmp_path, tmp_path / "agency.yaml")
    assert text.index("Santorini") < text.index("One of magnitude 6.8 followed")
    assert "Greece" not in text and "From the seismologist <i>Keep calm</i>" in text


def test_the_page_says_whether_the_chance_has_fallen(catalog, first_day, tmp_path):
    before = ENGLISH.chance(first_day.to_dict()["usual"]["probability"])
    assert "last forecast" not in page_text(first_day, tmp_path)
    later = etaslab.aftershocks(catalog, now="2020-03-20", n_catalogs=200, horizons=[7])
    assert f"has fallen since the last forecast, when it was {before}" in page_text(later, tmp_path)


def test_only_spans_that_were_tested_are_vouched_for(first_day, whole_year, tmp_path):
    assert "not been tested" not in page_text(first_day, tmp_path)
    assert "19 times in 20. Longer spans have not been tested" in page_text(whole_year, tmp_path)
    plain = replace(first_day, prior=None)  # as for Reasenberg-Jones
    assert "19 times" not in page_text(plain, tmp_path)


def test_a_language_file_of_an_earlier_release_still_serves(first_day, tmp_path):
    shutil.copy(
        Path(__file__).parents[2] / "fixtures/release_3/language.yml", tmp_path / "own.yaml"
    )
    (tmp_path / "agency.yaml").write_text("language: own.yaml")
    result = etaslab.write_aftershocks(first_day, tmp_path, tmp_path / "agency.yaml")
    assert "Qué hacer" in (tmp_path / "advisory.html").read_text("utf-8")
    assert any("stay in English: draft, exercise" in each for each in result.warnings)
    assert not Words(LANGUAGES / "es.yaml").untranslated


@pytest.mark.parametrize(("days", "leads"), [(0.1, True), (4.0, False)])
def test_a_smaller_second_shock_does_not_move_the_tsunami_advice(tmp_path, days, leads):
    places = {"longitude": [142.37, 142.4], "latitude": [38.3, 38.3]}
    catalog = Catalog([0.0, days - 0.02], [6.7, 5.9], places)
    result = etaslab.aftershocks(catalog, now=days, **QUICK)
    assert result.sequence.second_shock == 1
    text = page_text(result, tmp_path)
    assert (text.index("tsunami") < text.index("What may happen")) is leads


def test_a_shock_alone_on_file_does_not_set_the_smallest_magnitude():
    result = etaslab.aftershocks(Catalog([0.0], [7.9]), n_catalogs=200, horizons=[7])
    assert result.scenarios[1][1:3] == (7.4, 7.9) and result.shown_magnitudes == [6, 7]


def test_scenarios_are_the_shares_of_the_catalogs_by_their_largest_event(catalog):
    options = {"now": "2020-03-01T13:00", "horizons": [7], "n_catalogs": 3000}
    result = etaslab.aftershocks(catalog, **options)
    events, n_kept = result.forecast.events, len(result.forecast.capped)
    largest = events.groupby("catalog_id")["magnitude"].max().reindex(range(n_kept), fill_value=0)
    shares = np.histogram(largest, [0, 5.85, 6.35, 10])[0] / n_kept
    chances = np.array([each.probability for each in result.scenarios])
    assert chances.sum() == pytest.approx(1) and chances.min() > 0.005
    assert np.all(np.abs(chances - shares) < 4 * np.sqrt(chances / n_kept))


def test_the_usual_week_follows_from_the_count_before(first_day, catalog, mainshock_day):
    daily = np.sum(catalog.time < mainshock_day) / (mainshock_day - catalog.time[0])
    usual = first_day.to_dict()["usual"]
    assert usual["magnitude"] == 5
    assert usual["usual_probability"] == pytest.approx(7 * daily / 100, rel=0.25)
    expected = first_day.rows([5])["mean"].item()
    assert usual["times_usual"] == pytest.approx(expected / (7 * daily / 100), rel=0.25)


@given(st.floats(0, 1), st.floats(0, 1))
def test_the_written_chances_add_up(first, second):
    low, high = sorted([first, second])
    texts = ENGLISH.chances_adding_up([low, high - low, 1 - high])
    numbers = [float(text[:-1]) for text in texts if text[0].isdigit()]
    assert sum(numbers) == pytest.approx(100) or "over 99.8%" in texts
    assert ENGLISH.chances_adding_up([0.979, 0.0149, 0.0061]) == ["97.9%", "1.5%", "0.6%"]


@pytest.mark.parametrize(
    ("chance", "words"), [(1, "over 99%"), (0.456, "46%"), (0.0031, "0.3%"), (0, "under 0.1%")]
)
def test_every_chance_is_a_percentage(chance, words):
    assert ENGLISH.chance(chance) == words


def test_every_output_records_how_it_was_made(first_day, tmp_path):
    etaslab.write_aftershocks(first_day, tmp_path)
    page = (tmp_path / "advisory.html").read_text()
    records = [
        json.loads(html.unescape(re.search('name="provenance" content="([^"]*)', page)[1])),
        json.loads((tmp_path / "aftershocks.json").read_text()),
        json.loads((tmp_path / "forecast.json").read_text())["model"]["parameters"],
        pd.read_csv(tmp_path / "aftershocks.csv").iloc[0],
        etaslab.load_fit(tmp_path / "fit.nc").diagnostics["provenance"],
    ]
    for record in records:
        assert "2020-03-02T12:00" in str(record["options"])
        for key in ("version", "seed", "created", "events_digest"):
            assert record[key] == first_day.provenance[key]
    pictures = re.findall(r'<img src="data:image/svg\+xml;base64,([^"]*)" alt="([^"]*)"', page)
    assert len(pictures) == 2
    for picture, alternative in pictures:
        assert len(ElementTree.fromstring(base64.b64decode(picture))) > 5 and len(alternative) > 50


def test_an_agency_speaks_in_its_own_words_which_stay_text(first_day, tmp_path):
    (tmp_path / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    lines = ["name: <b>Sismología</b> & {{ 7 * 7 }}", "contact: 0800", "disclaimer: no {span}"]
    lines += ["advice: |", "  Uno.", "  Dos.", "language: es", "logo: logo.svg"]
    lines += ["time_zone: America/Lima", "update_hours: 6"]
    (tmp_path / "agency.yaml").write_text("\r\n".join(lines), "utf-16")
    text = page_text(first_day, tmp_path, tmp_path / "agency.yaml")
    assert "<b>Sismología</b> & {{ 7 * 7 }}" in text and "no {span} 0800" in text
    assert "Uno. Dos." in text and "Nueva Zelanda" in text and " the " not in text
    assert "vigente el 2 de marzo de 2020 a las 13:00, hora local (18:00 UTC)" in text
    assert (tmp_path / "advisory.html").read_text("utf-8").count("<img") == 3


def test_a_third_language_needs_no_code(first_day, tmp_path):
    german = (LANGUAGES / "en.yaml").read_text().replace("en_001", "de")
    (tmp_path / "de.yaml").write_text(german.replace("What to do", "Was tun"))
    (tmp_path / "agency.yaml").write_text("language: de.yaml")
    text = page_text(first_day, tmp_path, tmp_path / "agency.yaml")
    assert all(each in text for each in ("Was tun", "Neuseeland", "März 2020", "6,4"))
    (tmp_path / "de.yaml").write_text(german.replace("{town}", "{Stadt}"))
    with pytest.raises(InputError, match="blanks in at_town"):
        read_agency(tmp_path / "agency.yaml")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (b"langauge: es", "did you mean language"),
        (b"language: fr", "must be en or es"),
        (b"logo: none.png", "there is no logo"),
        (b"logo: agency.yaml", "not a PNG"),
        (b"advice: [a, b]", "line 1: give one text"),
        (b"contact: Phone: 112", "in quotes"),
        (b"name: a\nname: b", "line 2: name is given twice"),
        (b"name: Sismolog\xeda", "UTF-8"),
        (b"name: " + b"a" * 200, "room for 150"),
        (b"contact: Phone #3", "in quotes"),
        (b"time_zone: Peru/Lima", "America/Lima"),
        (b"update_hours: 0", "above 0"),
        (b"country: Greece", "yes or no"),
        (b"", "name: text"),
    ],
)
def test_bad_settings_are_refused_before_the_catalog_is_read(cli, tmp_path, settings, cause):
    (tmp_path / "agency.yaml").write_bytes(settings)
    options = ("--agency", tmp_path / "agency.yaml", "-o", tmp_path / "out")
    answer = cli("aftershocks", tmp_path / "missing.csv", *options)
    assert answer.code == 2 and cause in " ".join(answer.err.split())
