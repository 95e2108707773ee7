import re
from pathlib import Path

import pytest

from etaslab import InputError, fit, save_fit, select_window
from etaslab.inference.priors.priors import PRIOR_SETS
from etaslab.study.experiments.cases import plan_design
from etaslab.study.forcing.config import Forcing
from etaslab.study.paper.experiments import catalog_sets, fit_batches
from etaslab.study.replication.config import Replication
from etaslab.study.robustness.config import Robustness

CONFIGS = Path(__file__).parents[2] / "config"


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_configs_are_valid(configure, path, tmp_path):
    files = r"[\w.]+\.(?:csv\.gz|csv|geojson|rda)\b"
    if path.stem in ("skill", "regional", "basel"):  # these have no address to be fetched from
        for name in re.findall(files, path.read_text()):
            (tmp_path / name).touch()
    assert fit_batches(configure(path.read_text(), f"data_folder: {tmp_path}"))


@pytest.mark.parametrize("name", ["loss", "history", "resolution"])
def test_shipped_designs_can_be_planned(configure, name):
    stored = str(CONFIGS.parent / "tests/fixtures/fit_v1_etasi.nc")
    text = (CONFIGS / f"{name}.yaml").read_text().replace("results/fit.nc", stored)
    assert len(plan_design(configure(text), name).distinct) > 1


def test_the_default_priors_are_the_papers(configure):
    assert configure().fitting.priors == PRIOR_SETS["paper"]


def test_the_schemas_defaults_are_those_of_the_shipped_config(configure):
    config = configure()
    assert (config.replication, config.robustness) == (Replication(), Robustness())
    assert config.forcing == Forcing()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("simulaton: {}", "simulaton is not a key; is it simulation?"),
        ("variability: {n_catalog: 3}", "variability.n_catalog is not a key; is it n_catalogs?"),
        ("simulation: {truth: {c: -1}}", "simulation.truth.c: Input should be greater than 0"),
        ("simulation: {truth: {K: .nan}}", "simulation.truth.K"),
        ("simulation: {mainshock: {time: 2000}}", "mainshock.time must be from start"),
        ("simulation: {b: yes}", "simulation.b: must be a number"),
        ("variability: {n_catalogs: 2.5}", "variability.n_catalogs"),
        ("cropping: {start_days: [0, 1200]}", "cropping.start_days: 1200 is outside"),
        ("cropping: {start_days: [5, 5]}", "lists a value twice"),
        ("fitting: {priors: {p: 'uniform(1.2, 2)'}}", "starting_values.0: the starting value of p"),
        ("fitting: {priors: {mu: 'gama(1, 1)'}}", "fitting.priors: cannot read the prior"),
        ("starting_values: [{mu: 1}]", "starting_values.0.K is missing"),
        ("forcing: {scenarios: [flood]}", "forcing.scenarios.0: must be one of ramp"),
        ("results: 'a<b>'", "or a <word> in a path"),
        ("catalogs: {amatrice: {label: '</Script>'}}", "catalogs.amatrice.label may not contain"),
        ("results: 'a{b}'", "results: Snakemake cannot take braces"),
        ("catalog_files: {baseline: nowhere.csv}", "there is no file nowhere.csv"),
        (f"catalog_files: {{base: '{__file__}'}}", "catalog_files.base is not one of"),
    ],
)
def test_a_fault_is_named(configure, change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        catalog_sets(configure(change))


def test_a_stored_fit_sets_the_truth_window_and_mainshock(configure, seeded_catalog, tmp_path):
    result = fit(select_window(seeded_catalog, 2.7, 300, 900), method="mle")
    save_fit(result, tmp_path / "fit.nc")
    config = configure(f"simulation: {{from_fit: '{tmp_path / 'fit.nc'}'}}")
    simulation = config.simulation
    assert list(simulation.truth.model_dump().values()) == result.estimate.tolist()
    assert (simulation.m0, simulation.start, simulation.end) == (2.7, 0, 600)
    assert (simulation.mainshock.time, simulation.mainshock.magnitude) == (200, 6.7)
    assert config.cropping.start_days == pytest.approx([0, 100, 160, 200, 201], abs=0.002)
    assert config.fitting.priors == "weak"
