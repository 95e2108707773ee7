import hashlib
from pathlib import Path

import numpy as np
import pytest

from etaslab import InputError, forecast, make_model, read_catalog, simulate
from etaslab.study.case_studies import catalog_files, job_settings
from etaslab.study.case_studies.fits import daily_forecasts, fit_case, number_tests
from etaslab.study.paper.experiments import catalog_sets

CONFIGS = Path(__file__).parents[3] / "config"
CONTENT = b"time,magnitude,longitude,latitude\n1,3,10,40\n2,4,20,40\n"
CHECKSUM = hashlib.sha256(CONTENT).hexdigest()
REMOTE = f"{{path: a.csv, url: 'http://127.0.0.1/a', checksum: '{CHECKSUM}', box: [5, 15, 0, 50]}}"


def provide(config, name, folder):
    job = job_settings.catalog_job(config, name)
    catalog_files.provide_catalog(folder / "out.csv", job["file"], job["selection"])
    return read_catalog(folder / "out.csv")


def test_the_data_folder_comes_before_a_download(configure, tmp_path):
    changes = f"catalogs: {{mine: {REMOTE}}}", f"data_folder: '{tmp_path}'"
    (wanted,) = job_settings.catalog_job(config := configure(*changes), "mine")["inputs"]
    assert job_settings.downloads(config)[Path(wanted).name]["checksum"] == CHECKSUM
    (tmp_path / "a.csv").write_bytes(CONTENT)
    assert list(provide(config, "mine", tmp_path).magnitude) == [3]
    (tmp_path / "a.csv").write_bytes(CONTENT + b"3,3,10,40\n")
    with pytest.raises(InputError, match="checksum"):
        provide(config, "mine", tmp_path)


def test_a_source_takes_the_reading_options(configure, tmp_path):
    (path := tmp_path / "a.csv").write_text("time,mag\n1970-01-02 05:30,3\nsoon,3\n")
    source = f"{{path: '{path}', time_zone: '+05:30', skip_bad_rows: true}}"
    assert list(provide(configure(f"catalogs: {{mine: {source}}}"), "mine", tmp_path).time) == [1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("catalogs: {a: {simulated: complete, time_zone: +5:30}}", "in quotes"),
        ("catalogs: {a: {simulated: complete, time_zone: IST}}", "not a time zone"),
        ("catalogs: {a: {url: 'http://127.0.0.1/a'}}", "needs a checksum"),
        ("catalogs: {a: {url: 'ftp://a', checksum: x}}", "not an http"),
        ("catalogs: {a: {m0: 3}}", "needs a path"),
        ("catalogs: {a: nowhere.csv}", "catalogs.a: there is no file"),
        ("catalogs: {../a: {simulated: complete}}", "pattern"),
        ("data_folder: nowhere", "no folder nowhere"),
        ("case_studies: {a: {catalog: b}}", "b is not one of amatrice"),
        ("case_studies: {a: {catalog: amatrice, model: etaz}}", "model must be"),
        ("case_studies: {a: {catalog: amatrice, tutorial_plots: true}}", "linearized"),
        ("case_studies: {a: {catalog: amatrice, forcing: b.csv}}", "a.forcing: there is no file"),
        ("case_studies: {a: {catalog: amatrice, forcing: {path: b, table: c}}}", "takes only"),
    ],
)
def test_a_bad_source_or_case_is_named(configure, change, message):
    with pytest.raises(InputError, match=message):
        configure(change)


def test_daily_forecasts_know_nothing_of_their_day(configure, seeded_catalog):
    config = configure(
        "catalogs: {c: {simulated: complete, m0: 2.5, start: 0}}",
        "case_studies: {c: {catalog: c, method: mle, daily: {first: 499.5, days: 3}}}",
    )
    variant, daily = job_settings.case_variant(config, "c"), config.case_studies["c"].daily
    settings = daily.model_dump() | {"n_catalogs": 100}
    table = daily_forecasts(seeded_catalog, variant, settings, 1)
    observed = np.histogram(seeded_catalog.time, [499.5, 500.5, 501.5, 502.5])[0]
    assert list(table["observed"]) == list(observed)
    assert table["verdict"][0] == "too few"  # the mainshock comes unannounced
    np.testing.assert_allclose(table["q50"][1:], observed[1:], rtol=0.5)
    with pytest.raises(InputError, match="past the end"):
        daily_forecasts(seeded_catalog, variant, settings | {"days": 600}, 1)


@pytest.mark.parametrize(
    ("file", "case", "n_events"), [("amatrice", "tutorial", 974), ("laquila", "etas", 1024)]
)
@pytest.mark.xdist_group("horus")
@pytest.mark.usefixtures("r_files_parsed_once")
def test_shipped_cases_hold_their_events(configure, reference_dir, tmp_path, file, case, n_events):
    folder = f"data_folder: '{reference_dir / 'catalogs'}'"
    config = configure((CONFIGS / f"{file}.yaml").read_text(), folder)
    variant = job_settings.case_variant(config, case) | {"method": "mle"}
    assert fit_case(provide(config, file, tmp_path), variant, 0).n_events == n_events


def test_the_published_catalogs_are_the_papers(configure, reference_dir):
    folder = f"data_folder: '{reference_dir / 'reference/published'}'"
    sets = catalog_sets(configure((CONFIGS / "published.yaml").read_text(), folder))
    for group, name, export in [
        ("starts_unseeded", "starts_unseeded", "fig3_unseeded"),
        ("starts_seeded", "starts_seeded", "fig3_seeded"),
        ("seeded", "seeded_10", "fig7_seeded_10"),
        ("baseline", "baseline", "fig9_baseline"),
        ("complete", "complete", "fig10_complete"),
    ]:
        theirs = read_catalog(reference_dir / f"reference/catalogs/{export}.csv")
        ours = catalog_files.read_source(**sets[group][name]["file"])
        np.testing.assert_allclose(ours.time, theirs.time)


def test_a_case_is_forced_from_the_data_folder_and_its_forecasts_tested(configure, tmp_path):
    (tmp_path / "pumps.csv").write_text("time,rate\n0,100\n2,300\n4,0\n")
    case = "{catalog: amatrice, m0: 0, start: 0, end: 4, method: mle, forcing: pumps.csv}"
    config = configure(f"data_folder: '{tmp_path}'", f"case_studies: {{mine: {case}}}")
    model = make_model("etas", forcing=tmp_path / "pumps.csv")
    fixed = {"mu": 1, "K": 5, "alpha": 1, "c": 0.01, "p": 1.5, "relaxation": 0.5}
    events = simulate(fixed | {"gain": 1}, 0, 9, np.random.default_rng(0), model, m0=0, m_max=3)
    variant = job_settings.case_variant(config, "mine") | {"settings": {"fixed": fixed}}
    shown = forecast(
        fit_case(events, variant, 0),
        7,
        np.random.default_rng(0),
        n_catalogs=200,
        m_max=3,
        horizons=[1],
    )
    table = number_tests(shown, events, 6, 0)
    assert (
        table["q97.5"][0] == shown.row(1, 0)["q97.5"] and table["mean"][0] == shown.table["mean"][0]
    )
    assert table["delta1"][0] == np.mean(shown.row_counts[0] >= table["observed"][0])
    assert table["days"].tolist() == [1]
    assert table["observed"][0] == np.sum((events.time > 4) & (events.time <= 5))
    assert table["mean"][0] == pytest.approx(table["observed"][0], rel=0.3)
