import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import process_on_a_plane

from etaslab import Catalog, fit, make_model, select_window
from etaslab.catalog.region import Region
from etaslab.inference.mle.maximum import fit_mle
from etaslab.inference.problem import Problem
from etaslab.models.likelihood.complete import Likelihood
from etaslab.models.likelihood.objective import Objective
from etaslab.models.spread.sources import point_sources


def test_iran_with_the_references_background(reference_dir, expected):
    entry = expected["spacetime"]
    table = pd.read_csv(reference_dir / "reference/catalogs" / entry["projected"])
    window = select_window(Catalog(table.t, table.m_minus_Mc), 0, *entry["window_days"])
    table = table[: len(window.events)]
    points, polygon = table[["x", "y"]].to_numpy().copy(), shapely.Polygon(entry["polygon_xy"])
    sources = point_sources(points, np.full(len(points), 1e100))
    inside = (table.flag == 1).to_numpy()
    scale = entry["background_integral"] / window.duration
    density = table.u.to_numpy() / scale
    likelihood = Likelihood(process_on_a_plane(window, inside, points, sources, polygon, density))
    names = likelihood.model.names
    # Their beta ignores that magnitudes are rounded to 0.1, so is 1 / the mean excess.
    theirs = entry["parameters"] | {"b": np.log10(1 + 0.1 * entry["beta"]) / 0.1}
    theta = np.array([theirs[name] * (scale if name == "mu" else 1) for name in names])
    assert likelihood.value(theta) == pytest.approx(entry["log_likelihood"], abs=1e-3)

    problem = Problem(Objective(likelihood), [1.3 * theta])
    estimate, sd = fit_mle(problem, np.random.default_rng(0)).summary.T[:2]
    np.testing.assert_array_less(np.abs(estimate - theta), 0.01 * sd)
    for name, error in entry["standard_errors"].items():
        assert sd[names.index(name)] == pytest.approx(error, rel=0.02)


def test_iran_from_the_catalog(reference_dir, expected, reference_window):
    entry = expected["spacetime"]
    model = make_model("spacetime", region=Region.polygon(entry["region_lon_lat"]))
    result = fit(reference_window(entry), model, "mle")
    assert result.converged
    assert result.n_events == entry["n_events"]
    for name, error in entry["standard_errors"].items():
        assert abs(result.summary["estimate"][name] - entry["parameters"][name]) < error
