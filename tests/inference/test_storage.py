import errno
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

from etaslab import Catalog, InputError, fit, load_fit, make_model, save_fit, select_window
from etaslab.tables import to_json

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="module")
def window(seeded_catalog):
    n = len(seeded_catalog)
    columns = {"depth": np.arange(n) / 9, "place/région": np.array(["Città"] * n, dtype=object)}
    catalog = Catalog(
        seeded_catalog.time + 17_000,
        seeded_catalog.magnitude,
        columns,
        dated=True,
        dropped={"blast": 2},
    )
    return select_window(catalog, 3.2, "2017-01-01")


@pytest.fixture
def stored(window, tmp_path):
    save_fit(fit(window, method="mle"), tmp_path / "fit.nc")
    return tmp_path / "fit.nc"


@pytest.mark.parametrize(
    ("model", "method"),
    [
        (make_model("etas"), "exact"),
        (make_model("etas"), "linearized"),
        (make_model("etasi"), "mle"),
        (make_model("helmstetter", G=3.8, H=1.0, steps=[["2017-01-01", 3.3]]), "mle"),
    ],
)
def test_a_fit_comes_back_whole(window, tmp_path, model, method):
    original = fit(window, model, method, ess=50, seed=2**62)
    save_fit(original, tmp_path / "fit.nc")
    loaded = load_fit(tmp_path / "fit.nc")
    assert to_json(loaded.to_dict()) == to_json(original.to_dict())
    assert to_json(loaded.diagnostics) == to_json(original.diagnostics)
    assert loaded.window.events.dropped == {"blast": 2}
    np.testing.assert_array_equal(loaded.chains, original.chains)
    np.testing.assert_equal(loaded.window.events.columns, window.events.columns)
    pd.testing.assert_frame_equal(loaded.summary, original.summary, check_index_type=False)
    assert loaded.likelihood.value(loaded.estimate) == original.log_likelihood


@pytest.mark.parametrize("method", ["exact", "linearized", "mle"])
def test_arviz_opens_it(window, tmp_path, method):
    arviz = pytest.importorskip("arviz")
    result = fit(window, method=method, ess=100)
    save_fit(result, tmp_path / "fit.nc")
    data = arviz.from_netcdf(tmp_path / "fit.nc")
    means = arviz.summary(data, kind="stats", round_to=8).loc[result.names, "mean"]
    np.testing.assert_allclose(means.astype(float), result.draws.mean(axis=0), rtol=1e-5)
    assert data.observed_data["time"].size == len(window.events)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("fit_v*.nc")), ids=lambda path: path.stem)
def test_files_of_every_released_format_still_open(path):
    result = load_fit(path, [f"{FIXTURES}/own_parts.py:{name}" for name in ("Tide", "Slow")])
    assert result.likelihood.value(result.estimate) == pytest.approx(result.log_likelihood)
    assert result.draws.shape[1] == len(result.summary) == len(result.model.parameters)


@pytest.mark.parametrize("share", [0, 0.001, 0.3, 0.99])
def test_a_truncated_file_gets_a_clear_message(stored, share):
    content = stored.read_bytes()
    stored.write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match="truncated or damaged"):
        load_fit(stored)


def test_a_damaged_file_is_refused_by_name_wherever_the_damage_is(stored):
    content = stored.read_bytes()
    for place in np.linspace(0, len(content) - 200, 40, dtype=int):
        stored.write_bytes(content[:place] + b"damage" + content[place + 6 :])
        with pytest.raises(InputError, match=r"fit\.nc: it is damaged"):
            load_fit(stored)


def test_another_program_may_add_to_a_file_but_not_change_its_numbers(stored):
    with h5py.File(stored, "r+") as file:
        file.attrs["comment"] = "mine"
    assert load_fit(stored).converged
    with h5py.File(stored, "r+") as file:
        file["posterior/K"][0, 0] = 5.0
    with pytest.raises(InputError, match="it is damaged"):
        load_fit(stored)


def test_a_newer_format_gets_a_clear_message(stored):
    with h5py.File(stored, "r+") as file:
        file.attrs["etaslab_format_version"] = 99
    with pytest.raises(InputError, match=r"format version 99.*upgrade etaslab"):
        load_fit(stored)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(stored, monkeypatch):
    before, result, write_bytes = stored.read_bytes(), load_fit(stored), Path.write_bytes

    def fill_the_disk(path, content):
        write_bytes(path, content[:1000])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        save_fit(result, stored)
    assert stored.read_bytes() == before
    assert list(stored.parent.iterdir()) == [stored]
