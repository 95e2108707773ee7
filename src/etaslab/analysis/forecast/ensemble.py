"""Simulated futures of a fitted catalog, each under a draw of the parameters and the b-value."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import LN10, GutenbergRichter, lowest_bin
from etaslab.errors import InputError
from etaslab.inference.result import Fit
from etaslab.models.branching import simulate_futures
from etaslab.models.protocol import Columns, Scenario, Values, select

MAX_DRAWS = 1000  # a fit's default effective sample size; more catalogs than this share draws
BATCH_EVENTS = 100_000  # catalogs are simulated together, in arrays that stay in the CPU's cache
LOCATION = ("longitude", "latitude", "depth")


@dataclass(frozen=True)
class RoundedGutenbergRichter(GutenbergRichter):
    """Magnitudes in steps of `width`, since the productivity was fitted to such magnitudes."""

    width: float = 0.1
    origin: float = 0.0  # one of the steps, which a conversion of scales shifts

    def step_from(self, magnitude: float) -> float:
        return self.origin + float(lowest_bin(magnitude - self.origin, self.width))

    @property
    def continuous(self) -> GutenbergRichter:
        """The law whose magnitudes, rounded down, are this one's."""
        lowest = self.step_from(self.m0)
        n_bins = max(math.floor((self.m_max - lowest) / self.width + 1e-6), 0) + 1
        return GutenbergRichter(lowest, self.b, lowest + n_bins * self.width)

    def draw(self, n: int, rng: np.random.Generator, b: ArrayLike | None = None) -> FloatArray:
        steps = np.floor((self.continuous.draw(n, rng, b) - self.origin) / self.width)
        return np.round(self.origin + self.width * steps, 6)


def share_from(law: GutenbergRichter, magnitude: float, b: FloatArray) -> FloatArray:
    """For each b-value, the chance that an event has at least this magnitude."""
    if isinstance(law, RoundedGutenbergRichter):
        magnitude = law.step_from(magnitude)
        law = law.continuous
    above, beyond = (np.exp(-LN10 * b * max(m - law.m0, 0)) for m in (magnitude, law.m_max))
    return np.maximum(above - beyond, 0.0) / (1 - beyond)


class Batch(NamedTuple):
    """Some catalogs: their events, with `catalog_id` from 0; which were capped; their b-values."""

    events: Columns
    capped: BoolArray
    law: GutenbergRichter | None
    b: FloatArray


@dataclass(frozen=True)
class Ensemble:
    """What the futures of one fit share. Build one with `ensemble_of`.

    Attributes:
        law: None where events have no magnitudes.
        draws: The parameters by name, with a `b_value` for each draw.
    """

    fit: Fit
    n_catalogs: int
    law: GutenbergRichter | None
    draws: Values
    max_events: int

    def batches(
        self, days: float, rng: np.random.Generator, recorded: bool = False
    ) -> Iterator[Batch]:
        """With `recorded`, only events that the model's network would record are kept."""
        if not 0 < days < math.inf:
            raise InputError(f"a forecast needs a positive number of days, not {days:g}")
        model, window, n = self.fit.model, self.fit.window, self.n_catalogs
        scenario = Scenario(window.end, window.end + days, self.law, window.events, self.max_events)
        chosen = rng.permutation(len(self.draws["b_value"]))[: min(n, MAX_DRAWS)]
        draw_of = chosen[np.arange(n) * len(chosen) // n]
        done = n_events = 0
        while done < n:
            size = min(done + 10, BATCH_EVENTS * (done + 1) // (n_events + 1) + 1)
            draw = draw_of[done : done + size]
            events, capped = simulate_futures(model, self.draws, draw, scenario, rng)
            done, n_events = done + len(draw), n_events + len(events.pop("parent"))
            kept = self._recorded(events, draw, rng) if recorded and model.detection else True
            if model.spread:
                kept &= model.spread.plane.region.contains(events["longitude"], events["latitude"])
            events = events if kept is True else select(events, kept)
            yield Batch(events, capped, self.law, self.draws["b_value"][draw])

    def supercritical_share(self, days: float) -> float:
        """The share of draws under which an event has more than one aftershock within `days`."""
        span = self.law.m_max - self.law.m0 if self.law else 0.0
        ratios = self.fit.model.branching_ratio_of(self.draws, self.draws["b_value"], span, days)
        return float(np.mean(ratios > 1))

    def _recorded(self, events: Columns, draw: IntArray, rng: np.random.Generator) -> BoolArray:
        model, past = self.fit.model, self.fit.window.events
        known = {"time": past.time, "magnitude": past.magnitude, **past.columns}
        recorded = np.zeros(len(events["time"]), dtype=bool)
        for i, each in enumerate(draw):
            rows = np.flatnonzero(events["catalog_id"] == i)
            whole = {k: np.append(known[k], events[k][rows]) for k in events if k != "catalog_id"}
            whole["row"] = np.append(np.full(len(past), -1), rows)
            catalog = Catalog(whole.pop("time"), whole.pop("magnitude"), whole, dated=past.dated)
            theta = np.array([self.draws[name][each] for name in model.names])
            seen = model.record(theta, catalog, rng).columns["row"]
            recorded[seen[seen >= 0]] = True
        return recorded


def ensemble_of(
    fit: Fit,
    n_catalogs: int,
    rng: np.random.Generator,
    m_max: float | None = None,
    b: float | None = None,
    max_events: int | None = None,
) -> Ensemble:
    if n_catalogs < 1:
        raise InputError(f"a forecast needs at least one catalog, not {n_catalogs}")
    if not np.isfinite(fit.draws).all():
        raise InputError("the fit leaves a parameter undetermined; fit it with --method exact")
    cap = max(20_000, 5 * fit.n_events) if max_events is None else max_events
    b, b_sd = fit.derived.loc["b_value", ["estimate", "sd"]] if b is None else (b, 0.0)
    m0, draws = fit.window.m0, fit.named_draws
    draws["b_value"] = b * rng.lognormal(0.0, np.nan_to_num(b_sd / b), len(fit.draws))
    if not math.isfinite(m0) or math.isnan(b):
        if fit.model.needs_magnitudes:
            raise InputError("the fitted magnitudes give no b-value; set one with --b-value")
        return Ensemble(fit, n_catalogs, None, draws, cap)
    if m_max is None:
        m_max = max(7.5, float(fit.window.events.magnitude.max()) + 0.5)
    if not math.isfinite(m_max):
        raise InputError(f"a forecast needs a finite maximum magnitude, not {m_max}")
    law = GutenbergRichter(m0, b, m_max)
    if width := fit.diagnostics.get("magnitude_bin"):
        law = RoundedGutenbergRichter(m0, b, m_max, width, fit.lowest_magnitude)
    return Ensemble(fit, n_catalogs, law, draws, cap)


def join_columns(parts: list[Columns]) -> Columns:
    """Empties the parts as it goes, so that only one column is ever held twice."""
    return {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
