"""What worked in a release keeps working. `surface.py` recorded each `release_N/surface.json`."""

import json
from pathlib import Path

import pytest
import surface
import yaml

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


@pytest.mark.parametrize("kind", ["attributes", "options", "json_keys"])
def test_no_name_is_lost(released, kind):
    today = getattr(surface, kind)()
    lost = {name: set(names) - set(today[name]) for name, names in released[kind].items()}
    assert not any(lost.values()), lost


def test_targets_and_config_keys_remain(released, folder):
    assert set(released["targets"]) <= set(surface.targets(ROOT))
    config = yaml.safe_load((folder / "config.yaml").read_text())
    assert load_config(config).seed == config["seed"]


def test_stored_fits_of_every_model_open_whole_and_score_the_same(released):
    for name, then in released["fits"].items():
        now = surface.stored_fit(surface.FIXTURES / name)
        assert now["names"] == then["names"] and set(now["settings"]) >= set(then["settings"])
        numbers = {key: now["numbers"][key] for key in then["numbers"]}
        # A gain is a small difference, and its quadrature promises only a relative 1e-6.
        assert numbers == pytest.approx(then["numbers"], rel=1e-8, abs=1e-7), name
