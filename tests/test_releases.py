"""What worked in a release keeps working. `surface.py` recorded each `release_N/surface.json`."""

import copy
import json
import re
import tomllib
from pathlib import Path

import pytest
import surface
import yaml
from snakemake.utils import update_config

from etaslab import InputError
from etaslab.analysis.aftershocks.priors import FORMAT_VERSION, read_priors
from etaslab.study.config import load_config

ROOT = Path(__file__).parents[1]


@pytest.fixture(params=sorted(surface.FIXTURES.glob("release_*")), ids=lambda path: path.name)
def folder(request):
    return request.param


@pytest.fixture
def released(folder):
    return json.loads((folder / "surface.json").read_text())


def test_arguments_keep_their_places_and_new_ones_are_optional(released):
    today = surface.arguments()
    for name, arguments in released["arguments"].items():
        for argument, (place, required) in arguments.items():
            place_now, required_now = today[name][argument]
            assert place in (None, place_now) and required >= required_now, (name, argument)
        assert not any(today[name][new][1] for new in today[name].keys() - arguments), name


def test_no_attribute_is_lost(released):
    for kind, names in released["attributes"].items():
        example = surface.examples()[kind]
        assert not [
            name for name in names if name not in dir(example) and not hasattr(example, name)
        ]


@pytest.mark.parametrize("kind", ["options", "json_keys"])
def test_no_name_is_lost(released, kind):
    today = getattr(surface, kind)()
    lost = {name: set(names) - set(today[name]) for name, names in released[kind].items()}
    assert not any(lost.values()), lost


def test_targets_and_config_keys_remain(released, folder, tmp_path):
    assert set(released["targets"]) <= set(surface.targets(ROOT))
    base = yaml.safe_load((folder / "config.yaml").read_text())
    for path in folder.glob("*.yaml"):
        config = copy.deepcopy(base) | {"data_folder": str(tmp_path)}
        for data_file in re.findall(r"(?:path|forcing|region|scores): ([\w.]+)", path.read_text()):
            (tmp_path / data_file).touch()
        update_config(config, yaml.safe_load(path.read_text()))
        assert load_config(config).seed == config["seed"]


def test_the_version_has_moved_on_from_the_releases():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert project["version"] == citation["version"]
    assert project["version"] not in ("0.1.0", "0.2.0")


def test_priors_of_a_newer_format_are_refused(tmp_path):
    (tmp_path / "priors.json").write_text('{"format": 99}')
    with pytest.raises(InputError, match="upgrade etaslab"):
        read_priors(tmp_path / "priors.json")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_priors_of_every_format_open_whole(version):
    path = surface.FIXTURES / f"priors_v{version}.json"
    for regime, stored in json.loads(path.read_text())["regimes"].items():
        prior = read_priors(path)[regime]
        assert {key: getattr(prior, key) for key in stored} == stored


def test_stored_fits_of_every_model_open_whole_and_score_the_same(released):
    for name, then in released["fits"].items():
        now = surface.stored_fit(surface.FIXTURES / name)
        assert now["names"] == then["names"] and set(now["settings"]) >= set(then["settings"])
        numbers = {key: now["numbers"][key] for key in then["numbers"]}
        # A gain is a small difference, and its quadrature promises only a relative 1e-6.
        assert numbers == pytest.approx(then["numbers"], rel=1e-8, abs=1e-7), name
