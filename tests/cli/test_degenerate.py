"""Catalogs with next to nothing in them get an answer or a plain refusal, never a traceback."""

import numpy as np
import pytest

from etaslab.models.model import make_model
from etaslab.models.presets import MODELS
from etaslab.study.regional.sets import SIMULATED

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.usefixtures("rough_sampler"),
]

SPREAD = np.random.default_rng(0).uniform(size=(4, 15)).round(3)
TIMES, MAGNITUDES = 1 + 8 * SPREAD[0], 3 + SPREAD[1] ** 2
CATALOGS = {
    "no events": ([], []),
    "one event": ([2.0], [3.5]),
    "two events": ([2.0, 2.5], [4.0, 3.2]),
    "equal times": (np.full(15, 2.0), MAGNITUDES),
    "equal magnitudes": (TIMES, np.full(15, 3.0)),
    "empty window": (TIMES - 20, MAGNITUDES),
}
VALUES = {"mu": 0.5, "K": 0.1, "A": 0.01, "alpha": 1, "beta": 2, "c": 0.1, "p": 1.1, "b": 1}
VALUES |= {"blind_time": 0.001, "D": 1, "gamma": 1, "q": 2, "a": -2, "a_main": -2}
VALUES = SIMULATED | VALUES
WINDOW = ["--m0", 3, "--start", 0, "--end", 10]


def pairs():
    """Each model meets one catalog that has events to fit, and all with `--exhaustive`."""
    return [
        pytest.param(name, model, marks=[pytest.mark.exhaustive] if (i - j) % 4 else [])
        for i, name in enumerate(CATALOGS)
        for j, model in enumerate(MODELS)
    ]


@pytest.fixture
def catalog(request, tmp_path):
    rows = zip(*CATALOGS[request.param], *SPREAD[2:], strict=False)
    lines = ["time,magnitude,longitude,latitude", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "catalog.csv").write_text("\n".join(lines) + "\n")
    return tmp_path / "catalog.csv"


@pytest.fixture
def answers(cli):
    def run(*arguments):
        result = cli(*arguments, "--json")
        assert result.code in (0, 2)
        if result.code:
            assert (result.out, result.err.count("error: ")) == ("", 1), result.err
        return result.code == 0

    return run


@pytest.mark.parametrize("catalog", CATALOGS, indirect=True)
def test_commands_without_a_model(answers, catalog):
    answers("info", catalog)
    answers("aftershocks", catalog, "--catalogs", 20, "--horizons", 1)
    answers("productivity", catalog)
    answers("productivity", catalog, *WINDOW)


@pytest.mark.parametrize(("catalog", "model"), pairs(), indirect=["catalog"])
def test_every_model_from_fit_to_forecast(answers, catalog, model, tmp_path):
    settings = {"G": 3.8, "H": 1} if model == "helmstetter" else {}
    choice = ["--model", model, *(["--helmstetter", "3.8,1"] if settings else [])]
    names = [parameter.name for parameter in make_model(model, **settings).parameters]
    params = ["--params", ",".join(f"{name}={VALUES[name]}" for name in names)]
    answers("loglik", catalog, *choice, *params)
    answers("loglik", catalog, *choice, *params, *WINDOW)
    answers("fit", catalog, *choice, "--method", "mle")

    stored, last = tmp_path / "fit.nc", None
    for method in ("linearized", "mle", "exact"):
        if answers("fit", catalog, *choice, *WINDOW, "--method", method, "--ess", 10, "-o", stored):
            answers("score", stored, catalog, "--start", 0, "--end", 10)
            few = ["--catalogs", 5, "--horizons", "", "--max-events", 100]
            answers("forecast", stored, *few)
            last = stored
    if last:
        answers("check", last, "-o", tmp_path / "report.html")
