"""What is doubted of a catalog reaches its fit, and what is doubted of a fit reaches its uses."""

import ast
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import etaslab
from etaslab import Catalog, Finding
from etaslab.findings import note, serious, warning, worst_first
from etaslab.inference.checks.lessons import TITLES
from etaslab.inference.old_formats import CODES
from etaslab.plots.advisory.words import LANGUAGES, Words

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests/fixtures"
QUICK = "--catalogs", 20, "--horizons", 1, "--days", 1


def codes(result):
    return [each["code"] for each in result["findings"]]


def made_in_the_source():
    """Each code and severity that the source can give, and whether it comes with a remedy."""
    for file in (ROOT / "src").rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text())):
            name = isinstance(call, ast.Call) and getattr(call.func, "id", "")
            if name in ("serious", "warning", "note", "Finding") and len(call.args) > 1:
                code, second = (getattr(each, "value", None) for each in call.args[:2])
                if isinstance(code, str) and code != "other":
                    yield code, second if name == "Finding" else name


def test_the_manual_lists_every_code_with_its_severity_and_no_other():
    page = (ROOT / "docs/findings.md").read_text()
    listed = re.findall(r"^\| `([\w-]+)` \| (serious|warning|note) \|", page, re.MULTILINE)
    of_check = {(name.replace("_", "-"), "warning") for name in TITLES}
    assert len(listed) == len(dict(listed))
    assert set(listed) == {*made_in_the_source(), *of_check, ("other", "warning")}
    assert set(CODES.values()) <= set(listed)


def test_the_worst_comes_first_and_each_only_once():
    a, b, c = note("a", "x"), warning("b", "y", "mend"), serious("c", "z", "mend")
    assert worst_first([a, b], [b, c, a]) == (c, b, a)


@pytest.fixture
def swarm(tmp_path):
    """A file with negative depths, whose swarm gives an absurd fit."""
    rng = np.random.default_rng(0)
    times = np.r_[rng.normal(10, 1, 500), 0, 20, 20.5, 21]
    places = {key: rng.uniform(1, 2, 504) for key in ("longitude", "latitude")}
    events = Catalog(times, 3 + rng.exponential(0.43, 504), places | {"depth": -places["latitude"]})
    etaslab.write_catalog(events, tmp_path / "swarm.csv")
    return tmp_path / "swarm.csv"


def test_findings_travel_from_a_file_to_every_result(cli, swarm, tmp_path):
    stored, both = tmp_path / "fit.nc", {"absurd-fit", "negative-depths"}
    fitted = cli("fit", swarm, "--end", 20, "--method", "mle", "-o", stored, "--json")
    results = [
        fitted,
        cli("forecast", stored, *QUICK, "--all-draws", "-o", tmp_path / "out", "--json"),
        cli("forecast", stored, *QUICK, "--all-draws", "--catalog", swarm, "--json"),
        cli("score", stored, swarm, "--json"),
        cli("check", stored, "-o", tmp_path / "report.html", "--json"),
    ]
    for result in results:
        assert both <= set(codes(result.json)) and codes(result.json)[0] == "absurd-fit"
        assert result.json["warnings"][0].startswith("do not use this fit")
        shown = [line for line in result.err.splitlines() if line.startswith(("warning", "note"))]
        assert shown[0].endswith("[serious: absurd-fit]") and len(set(shown)) == len(shown)
        assert all(each["remedy"] for each in result.json["findings"] if each["severity"] != "note")
    assert both <= set(codes(json.loads((tmp_path / "out/forecast.json").read_text())))
    assert all(code in (tmp_path / "report.html").read_text() for code in both)


def test_an_advisory_tells_the_public_of_a_serious_finding(tmp_path):
    doubt = serious("swapped-dates", "the dates are swapped", "check them")
    catalog = etaslab.read_catalog(FIXTURES / "sequence.csv")
    sound = etaslab.aftershocks(catalog, n_catalogs=50)
    result = etaslab.aftershocks(catalog.noting(doubt), n_catalogs=50)
    assert result.findings[0] == doubt and "serious" not in sound.doubts
    etaslab.write_aftershocks(result, tmp_path)
    assert "its numbers may be far off" in (tmp_path / "advisory.html").read_text()
    assert codes(json.loads((tmp_path / "aftershocks.json").read_text()))[0] == doubt.code
    assert etaslab.load_fit(tmp_path / "fit.nc").findings[0] == doubt


def test_a_language_file_that_predates_a_phrase_still_serves(tmp_path):
    lines = (LANGUAGES / "es.yaml").read_text().splitlines()
    (tmp_path / "es.yaml").write_text("\n".join(x for x in lines if "doubt_serious" not in x))
    words = Words(tmp_path / "es.yaml")
    assert words("doubt_serious") == words("doubt_unconverged")


def test_the_sentences_of_an_old_fit_get_their_codes_and_pass_on(tmp_path):
    fit = etaslab.load_fit(FIXTURES / "fit_v4_disowned.nc")
    assert [each.code for each in fit.findings] == ["absurd-fit", "on-boundary"]
    assert fit.warnings[0].endswith("Use times to the second if the agency has them")
    assert etaslab.score(fit, fit.window.events, 50).findings[0] == fit.findings[0]
    etaslab.save_fit(fit, tmp_path / "fit.nc")
    assert etaslab.load_fit(tmp_path / "fit.nc").findings == fit.findings


def test_bare_sentences_are_still_taken():
    catalog = Catalog([1.0], [3.0], notes=("a",), warnings=("b",)).subset(np.array([True]))
    assert (catalog.notes, catalog.warnings) == (("a",), ("b",))
    fit = replace(etaslab.load_fit(FIXTURES / "fit_v1_exponential.nc"), warnings=("mine",))
    assert Finding("other", "warning", "mine") in fit.findings and "mine" in fit.warnings
