"""Values and checks that several test modules share."""

from dataclasses import replace

import numpy as np

from etaslab import Catalog, make_model
from etaslab.catalog.region import Region
from etaslab.models.likelihood.spatial_process import SpatialProcess
from etaslab.models.observations import Observations

TRUTH = {"mu": 0.1, "K": 0.089, "alpha": 2.29, "c": 0.11, "p": 1.08}
THETA = np.array(list(TRUTH.values()))
PARAMS = ",".join(f"{name}={value}" for name, value in TRUTH.items())


def assert_gradient_matches(likelihood, theta, rtol=1e-5, noise=1e-9):
    """The analytic gradient against central differences, each in units of its own parameter."""
    value, gradient = likelihood.value_and_gradient(theta)
    shifts = 1e-5 * np.diag(theta)
    differences = [
        (likelihood.value(theta + s) - likelihood.value(theta - s)) / 2e-5 for s in shifts
    ]
    np.testing.assert_allclose(value, likelihood.value(theta), rtol=1e-12)
    np.testing.assert_allclose(
        gradient * theta, differences, rtol=rtol, atol=noise * abs(value) + 1e-8
    )


def assert_quantiles_match(fit, quantiles, median_sd, width):
    """Medians within `median_sd` of the reference's sd, and 95% widths within a fraction."""
    assert fit.converged
    low, median, high = np.array([quantiles[name] for name in fit.names]).T
    ours = fit.summary
    np.testing.assert_array_less(np.abs(ours["q50"] - median), median_sd * (high - low) / 3.92)
    np.testing.assert_allclose(ours["q97.5"] - ours["q2.5"], high - low, rtol=width)


def along_the_equator(*events):
    """A catalog from rows of day, magnitude, kilometres east and depth."""
    time, magnitude, east, depth = np.transpose(events)
    places = {"longitude": east / 111.195, "latitude": 0 * east, "depth": depth}
    return Catalog(time, magnitude, places)


def process_on_a_plane(window, inside, points, sources, polygon, density=None):
    """A space-time process whose geometry is given in the plane, and not projected from degrees."""
    events, nowhere = window.events, np.zeros(len(window.events))
    placed = Catalog(events.time, events.magnitude, {"longitude": nowhere, "latitude": nowhere})
    model = make_model("spacetime", region=Region.box(0, 1, 0, 1), background="uniform")
    data = Observations(replace(window, events=placed), inside, nowhere + window.m0)
    process = SpatialProcess(model, data)
    vars(process).update(points=points, sources=sources, polygon=polygon, density=density)
    return process
