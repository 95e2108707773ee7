"""A page that needs a person is a draft, and an agency can keep it from the public."""

import json
from dataclasses import replace

import numpy as np
import pytest

import etaslab
from etaslab import Catalog
from etaslab.catalog.write import write_catalog
from etaslab.findings import serious

QUICK = {"n_catalogs": 200, "horizons": [7]}


def steady(magnitude):
    """An M1 every other day for a year, and then one event that is larger."""
    return Catalog(np.arange(0.0, 367, 2), [1.0] * 183 + [magnitude])


def test_an_ordinary_sequence_is_not_held(first_day, tmp_path):
    etaslab.write_aftershocks(first_day, tmp_path)
    assert json.loads((tmp_path / "aftershocks.json").read_text())["hold"] == []
    assert "DRAFT" not in (tmp_path / "advisory.html").read_text()


def test_a_small_event_on_a_quiet_day_is_held_and_says_nothing_of_damage(tmp_path):
    result = etaslab.write_aftershocks(etaslab.aftershocks(steady(1.9), **QUICK), tmp_path)
    assert result.hold == ["nothing-notable"]
    for name in ("advisory.html", "advisory.txt", "forecast.json"):
        text = (tmp_path / name).read_text()
        assert "DRAFT" in text and "damaged" not in text


def test_a_file_that_ended_long_ago_is_held(catalog):
    cut = catalog.subset(catalog.time < catalog.time[catalog.magnitude.argmax()] + 2)
    assert "feed-stopped" in etaslab.aftershocks(cut, now="2020-03-10", **QUICK).hold


def test_a_serious_finding_holds_the_page(first_day):
    doubted = replace(first_day.sequence, findings=(serious("gap", "a gap", "mend it"),))
    assert replace(first_day, sequence=doubted).hold == ["gap"]


def test_chances_beyond_past_experience_hold_the_page():
    options = {"model": "reasenberg-jones", "generic": True, **QUICK}
    usual, wild = (
        etaslab.aftershocks(Catalog([0.0], [7.0]), parameters={"a": a}, **options)
        for a in (-2.4, -1.0)
    )
    assert (usual.hold, wild.hold) == ([], ["beyond-experience"])


@pytest.mark.parametrize(
    ("settings", "status", "folder", "is_draft"),
    [
        ("name: A", 0, "public", True),
        ("drafts: held", 3, "held", True),
        ("drafts: held\nchecked: gap, nothing-notable", 0, "public", False),
        ("drafts: public/held", 2, None, None),
    ],
)
def test_where_a_draft_goes(cli, tmp_path, settings, status, folder, is_draft):
    write_catalog(steady(1.9), tmp_path / "catalog.csv")
    (tmp_path / "agency.yaml").write_text(settings)
    options = ("--agency", tmp_path / "agency.yaml", "-o", tmp_path / "public", "--catalogs", 50)
    assert cli("aftershocks", tmp_path / "catalog.csv", *options, "--horizons", 7).code == status
    pages = {page.parent.name: "DRAFT" in page.read_text() for page in tmp_path.rglob("*.html")}
    assert pages == ({folder: is_draft} if folder else {})
