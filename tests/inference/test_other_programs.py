"""Each program's own formula, given our numbers, must give the rate of ours."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

import etaslab
from etaslab import Catalog, InputError

LAG, MAGNITUDE, KM = 2.5, 5.2, 3.0
TRUTH = {"mu": 0.6, "A": 0.015, "alpha": 1.5, "c": 0.01, "p": 1.25, "D": 2, "gamma": 1, "q": 1.8}
BOX = (10, 11, 40, 41)


@pytest.fixture(scope="module")
def events():
    model = etaslab.make_model("spacetime", region=BOX)
    exact = etaslab.simulate(TRUTH | {"b": 1}, 0, 700, 1, model, m0=2.45, m_max=6)
    return replace(exact, magnitude=exact.magnitude.round(1))


@pytest.fixture(scope="module")
def in_time(events):
    return etaslab.fit(events, "etas", "mle", m0=2.5)


@pytest.fixture(scope="module")
def in_space(events):
    model = etaslab.make_model("spacetime", region=BOX, background="uniform")
    return etaslab.fit(events, model, "mle", m0=2.5)


def numbers(fit, program):
    return fit.parameters_for(program)["estimate"].to_dict()


def our_rate(fit):
    """The rate that one event adds to the model's own intensity."""
    window = etaslab.select_window(Catalog([0.0], [MAGNITUDE]), 2.5, 0, 10)
    rate = fit.model.likelihood(window).intensity(fit.estimate, np.array([LAG]))[0]
    return rate - fit.values["mu"]


def our_density(fit):
    x = fit.values
    s = x["D"] * np.exp(x["gamma"] * (MAGNITUDE - 2.5))
    in_time = x["A"] * np.exp(x["alpha"] * (MAGNITUDE - 2.5)) * (LAG + x["c"]) ** -x["p"]
    in_time *= np.exp(-LAG / x.get("tau", np.inf))
    return in_time * (x["q"] - 1) / s * (1 + np.pi * KM**2 / s) ** -x["q"]


def test_sapp(in_time):
    x = numbers(in_time, "sapp")
    rate = x["K"] * np.exp(x["alpha"] * (MAGNITUDE - x["reference"])) / (LAG + x["c"]) ** x["p"]
    assert (rate, x["mu"]) == pytest.approx((our_rate(in_time), in_time.values["mu"]), rel=1e-6)


def test_inlabru(in_time):
    x = numbers(in_time, "inlabru")
    rate = x["K"] * np.exp(x["alpha"] * (MAGNITUDE - x["M0"])) * (LAG / x["c"] + 1) ** -x["p"]
    assert rate == pytest.approx(our_rate(in_time), rel=1e-6)


def test_jalilian(in_time, in_space):
    def rate(x):
        offspring = x["A"] * np.exp(x["alpha"] * (MAGNITUDE - x["mag.threshold"]))
        return offspring * (x["p"] - 1) / x["c"] * (1 + LAG / x["c"]) ** -x["p"]

    assert rate(numbers(in_time, "jalilian")) == pytest.approx(our_rate(in_time), rel=1e-6)
    x = numbers(in_space, "jalilian")
    sigma = x["D"] * np.exp(x["gamma"] * (MAGNITUDE - 2.5))
    density = (x["q"] - 1) / (np.pi * sigma) * (1 + KM**2 / sigma) ** -x["q"]
    assert rate(x) * density == pytest.approx(our_density(in_space))
    assert x["D"] / x["D_in_degrees"] == pytest.approx(111.2**2, rel=1e-3)


@pytest.mark.parametrize("taper", [False, True])
def test_lmizrahi(events, in_space, taper):
    model = etaslab.make_model("spacetime", region=BOX, background="uniform", taper=True)
    fit = etaslab.fit(events, model, "mle", m0=2.5) if taper else in_space
    x = numbers(fit, "lmizrahi")
    k0, c, tau, d, mu = (10 ** x[f"log10_{name}"] for name in ("k0", "c", "tau", "d", "mu"))
    excess = MAGNITUDE - x["m_ref"]
    in_time = k0 * np.exp(x["a"] * excess - LAG / tau) / (LAG + c) ** (1 + x["omega"])
    density = in_time / (KM**2 + d * np.exp(x["gamma"] * excess)) ** (1 + x["rho"])
    assert (density, x["m_ref"]) == pytest.approx((our_density(fit), 2.45))
    assert mu * 111.2**2 * np.cos(np.radians(40.5)) == pytest.approx(fit.values["mu"], rel=0.005)


def test_usgs(in_time):
    x = numbers(in_time, "usgs")

    def triggering(low, high):
        return quad(lambda m: 10 ** ((x["alpha"] - x["b"]) * (m - 3)), low, high)[0]

    def rate(a):
        from_three = 10 ** (a + x["alpha"] * (MAGNITUDE - 3)) * (LAG + x["c"]) ** -x["p"]
        return from_three * 10 ** (x["b"] * (3 - x["mag_min"]))

    correction = triggering(3, 9.5) / triggering(x["mag_min"], x["mag_max"])
    assert [rate(x["a"]) * correction, rate(x["ams"])] == pytest.approx([our_rate(in_time)] * 2)
    in_a_year = quad(lambda t: (t + x["c"]) ** -x["p"], 0, 365, points=[0.1, 10])[0]
    n = 10 ** x["a"] * x["b"] * np.log(10) * triggering(3, 9.5) * in_a_year
    assert x["n"] == pytest.approx(n, rel=1e-5)


def test_an_interval_is_that_of_the_restated_draws(in_time):
    draws, row = in_time.named_draws, in_time.parameters_for("sapp").loc["K"]
    low, high = np.quantile(draws["K"] * draws["c"] ** draws["p"], [0.025, 0.975])
    assert [row["q2.5"], row["q97.5"]] == pytest.approx([low, high], rel=0.01)


@pytest.mark.parametrize(
    ("settings", "program", "reason"),
    [
        ({"taper": True}, "sapp", "not TaperedOmori"),
        ({"longest_lag": 100}, "usgs", "no longest lag"),
        ({"fixed": {"p": 0.95}}, "jalilian", "needs p > 1"),
        ({}, "lmizrahi", "a model in space"),
        ({}, "other", "choose from sapp"),
    ],
)
def test_a_model_that_the_program_lacks_is_refused(events, settings, program, reason):
    fit = etaslab.fit(events, etaslab.make_model("etas", **settings), "mle", m0=2.5)
    with pytest.raises(InputError, match=reason):
        fit.parameters_for(program)
