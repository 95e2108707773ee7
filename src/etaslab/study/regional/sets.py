"""A benchmark's events and its fits, as a job sees them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from etaslab.analysis.forecast.draws import Draws
from etaslab.analysis.forecast.ensemble import Ensemble, ensemble_of
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import parse_instant
from etaslab.catalog.read import read_written
from etaslab.catalog.region import Region
from etaslab.catalog.window import Window, cut_short, select_window
from etaslab.inference.fitting import fit
from etaslab.inference.result import Fit
from etaslab.models.model import make_model
from etaslab.models.simulation.simulate import simulate
from etaslab.study.plumbing.seeds import generator_for

Settings = Mapping[str, Any]

MODELS: dict[str, dict[str, Any]] = {
    "regional": {},
    "spacetime": {"taper": True, "bandwidth": "auto"},
    "etas": {"taper": True},
}
# Near California's, in a region of one square degree.
SIMULATED = {"mu": 1.0, "A": 0.01, "alpha": 1.8, "c": 3e-4, "p": 1.0, "tau": 200.0, "delay": 1.3}
SIMULATED |= {"w_fast": 1.0, "w_slow": 1.0, "A_x": 0.06, "alpha_x": 0.7, "c_x": 3e-3, "p_x": 0.9}
SIMULATED |= {"tau_x": 300.0, "D": 0.2, "gamma": 0.7, "q": 1.6, "eta": 0.5, "nu": -0.1}
SIMULATED |= {"D_map": 0.1, "k_map": 2.0, "q_map": 2.5, "w_map": 1.0}
SIMULATED_BOX = (10, 11, 40, 41)


def region_of(chosen: Settings) -> Region:
    return Region.from_geojson(chosen["region"]) if chosen["region"] else Region.box(*SIMULATED_BOX)


def events_of(chosen: Settings, seed: int) -> Catalog:
    """Read or simulate a set's events. `chosen` is its section, with paths in place of names."""
    if not chosen["catalog"]:
        model, rng = (
            make_model("regional", region=region_of(chosen)),
            generator_for(seed, "regional"),
        )
        return simulate(SIMULATED, 0, chosen["end"], rng, model, m0=chosen["m0"], m_max=6.5)
    events = read_written(chosen["catalog"])
    if step := chosen["round_to"]:
        steps = np.floor(events.magnitude / step + 0.5 + 1e-9)
        return replace(events, magnitude=(step * steps).round(6))
    return events


def fit_set(chosen: Settings, model: str, seed: int) -> Fit:
    events, region = events_of(chosen, seed), region_of(chosen)
    settings = MODELS[model] | ({} if model == "etas" else {"region": region})
    window = select_window(
        for_model(events, region, model), chosen["m0"], chosen["start"], chosen["split"]
    )
    return fit(window, make_model(model, **settings), "mle", seed=seed)


def for_model(events: Catalog, region: Region, model: str) -> Catalog:
    """Leave a model with no places only the events in the region."""
    if model != "etas":
        return events
    return events.subset(region.contains(events.columns["longitude"], events.columns["latitude"]))


def held_out(chosen: Settings, events: Catalog) -> Window:
    return select_window(events, chosen["m0"], chosen["split"], chosen["end"])


def days_of(chosen: Settings, dated: bool, step: float) -> np.ndarray:
    """Return the first day of each whole span of `step` days in the test period."""
    split, end = (parse_instant(chosen[key], dated) for key in ("split", "end"))
    return np.arange(split, end - step + 1e-9, step)


class Forecaster:
    """Simulates spans from any day on, at a fit's estimate and from the events known by then."""

    def __init__(
        self, fitted: Fit, known: Window, n_catalogs: int, rng: np.random.Generator
    ) -> None:
        ensemble = ensemble_of(fitted, n_catalogs, rng, all_draws=True)
        assert ensemble.law
        at_estimate = fitted.values | {"b_value": ensemble.law.b}
        values = {name: np.array([value]) for name, value in at_estimate.items()}
        self.law, self._rng = ensemble.law, rng
        self._ensemble: Ensemble = replace(ensemble, draws=Draws(values, 1.0, False))
        self._known = replace(known, start=fitted.window.start)

    def counts(self, start: float, days: float) -> tuple[np.ndarray, int]:
        """Return each simulated catalog's number of events, and how many reached the cap."""
        past = cut_short(self._known, start)
        assert past
        batches = list(self._ensemble.continuing(past).batches(days, self._rng, needs_places=False))
        counts = [np.bincount(each.events["catalog_id"], minlength=len(each.b)) for each in batches]
        return np.concatenate(counts), sum(int(each.capped.sum()) for each in batches)
