"""Simulating catalogs that continue a fitted one, each under one draw of the parameters."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from etaslab.analysis.forecast.draws import Draws, choose_draws
from etaslab.analysis.forecast.magnitude_law import RoundedGutenbergRichter
from etaslab.arguments import as_count
from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.draws.plausible import with_plausible_draws
from etaslab.inference.result import Fit
from etaslab.models.model import Model
from etaslab.models.protocol import Columns, Scenario, select
from etaslab.progress import Progress

WEEK, YEAR = 7.0, 365.0
USUAL_CATALOGS = 10_000
MAX_DRAWS = 1000  # more catalogs than this share draws, since each draw goes through the past
FEW_TO_CHOOSE_FROM = 180  # draws, for a model that can afford only a few
BATCH_EVENTS = 100_000  # catalogs are simulated together, in arrays that stay in the CPU's cache


class Batch(NamedTuple):
    """A group of catalogs that were simulated together.

    Attributes:
        events: The columns of all their events, with `catalog_id` counted from 0.
        capped: For each catalog, whether it was stopped at the cap on events.
        expected: For each catalog and horizon, the integral of its rate up to that horizon.
        b: For each catalog, its b-value.
    """

    events: Columns
    capped: BoolArray
    expected: FloatArray
    b: FloatArray


@dataclass(frozen=True)
class Ensemble:
    """Everything that the simulated catalogs of one forecast share.

    `law` is the distribution of magnitudes, or None where events have none. `model` is the model
    that is simulated, which for an aftershock forecast is a damped copy of the fit's. `fitted` is
    the fit's own window, if a newer one has taken its place.
    """

    fit: Fit
    model: Model
    n_catalogs: int
    law: RoundedGutenbergRichter | None
    draws: Draws
    max_events: int
    fitted: Window | None = None

    @property
    def fitted_rate(self) -> float:
        """The mean number of events a day in the window that was fitted."""
        return self.fit.n_events / (self.fitted or self.fit.window).duration

    def batches(
        self,
        days: float,
        rng: np.random.Generator,
        recorded: bool = False,
        shorter: Sequence[float] = (),
        needs_places: bool = True,
    ) -> Iterator[Batch]:
        """Simulate the `days` after the fit's window, and yield the catalogs in batches.

        With `recorded`, only events that the model's network would record are kept. A batch's
        `expected` has a column for each of the `shorter` horizons, and then one for `days`.
        """
        model, end = self.model, self.fit.window.end
        checkpoints = tuple(end + each for each in shorter)
        scenario = Scenario(
            end, end + days, self.law, self.fit.triggers, self.max_events, checkpoints, needs_places
        )
        draw_of = self._assign_draws(rng)
        done = n_events = 0
        while done < self.n_catalogs:
            # Batches start small, and grow until each holds about BATCH_EVENTS events.
            size = min(done + 10, BATCH_EVENTS * (done + 1) // (n_events + 1) + 1)
            draw = draw_of[done : done + size]
            events, capped, expected = model.simulate_futures(
                self.draws.values, draw, scenario, rng
            )
            done += len(draw)
            n_events += len(events.pop("parent"))
            if recorded and model.misses_events:
                events = select(events, self._recorded(events, draw, rng))
            events = model.in_own_region(events)
            yield Batch(events, capped, expected, self.draws.values["b_value"][draw])

    def continuing(self, known: Window) -> "Ensemble":
        """Keep the draws, but start from the end of another window and from its events."""
        return replace(
            self, fit=replace(self.fit, window=known), fitted=self.fitted or self.fit.window
        )

    def _assign_draws(self, rng: np.random.Generator) -> IntArray:
        """Give each catalog a draw, by systematic sampling in productivity to steady the tails."""
        ranked = np.argsort(self.draws.values[self.model.productivity_parameter])
        size = min(self.n_catalogs, MAX_DRAWS, len(ranked))
        chosen = ranked[((rng.permutation(size) + rng.random()) * len(ranked) / size).astype(int)]
        return chosen[np.arange(self.n_catalogs) * size // self.n_catalogs]

    def _recorded(self, events: Columns, draw: IntArray, rng: np.random.Generator) -> BoolArray:
        """Mark the simulated events that the network records, given the real ones before them."""
        model, past = self.fit.model, self.fit.window.events
        known = {"time": past.time, "magnitude": past.magnitude, **past.columns}
        recorded = np.zeros(len(events["time"]), dtype=bool)
        for i, each in enumerate(draw):
            rows = np.flatnonzero(events["catalog_id"] == i)
            whole = {k: np.append(known[k], events[k][rows]) for k in events if k != "catalog_id"}
            whole["row"] = np.append(np.full(len(past), -1), rows)
            catalog = Catalog(whole.pop("time"), whole.pop("magnitude"), whole, dated=past.dated)
            theta = np.array([self.draws.values[name][each] for name in model.names])
            seen = model.record(theta, catalog, rng).columns["row"]
            recorded[seen[seen >= 0]] = True
        return recorded


def ensemble_of(
    fit: Fit,
    n_catalogs: int | None,
    rng: np.random.Generator,
    m_max: float | None = None,
    b: float | None = None,
    max_events: int | None = None,
    all_draws: bool = False,
    days: float = YEAR,
    progress: Progress = lambda message: None,
) -> Ensemble:
    """Choose the draws and the magnitude law to simulate from. The options are `forecast`'s.

    Whether a sequence dies out under a draw is judged over `days` or a year, whichever is longer.
    """
    n_catalogs = USUAL_CATALOGS if n_catalogs is None else as_count(n_catalogs, "n_catalogs")
    check_n_catalogs(n_catalogs)
    check_determined(fit)
    most = fit.model.most_draws(len(fit.window.events))
    fit = with_plausible_draws(fit, FEW_TO_CHOOSE_FROM) if most else with_plausible_draws(fit)
    law = magnitude_law(fit, m_max, b) if math.isfinite(fit.window.m0) else None
    span = law.m_max - law.m0 if law else 0.0
    draws = choose_draws(fit, b, span, max(days, YEAR), all_draws, rng, progress)
    if most:
        rows = rng.permutation(len(draws.values["b_value"]))[:most]
        draws = replace(draws, values=select(draws.values, rows))
    law = law and replace(law, b=float(np.median(draws.values["b_value"])))
    cap = max(20_000, 5 * fit.n_events) if max_events is None else max_events
    return Ensemble(fit, fit.model, n_catalogs, law, draws, cap)


def magnitude_law(fit: Fit, m_max: float | None, b: float | None) -> RoundedGutenbergRichter:
    m0, magnitudes = fit.window.m0, fit.window.events.magnitude
    if m_max is None:
        m_max = max(7.5, float(magnitudes.max()) + 0.5)
    if not math.isfinite(m_max):
        raise InputError(f"a forecast needs a finite maximum magnitude, not {m_max}")
    width = fit.diagnostics.get("magnitude_bin") or 0.0
    return RoundedGutenbergRichter(m0, 1.0 if b is None else b, m_max, width, fit.lowest_magnitude)


def check_n_catalogs(n_catalogs: int | None) -> None:
    if n_catalogs is not None and n_catalogs < 1:
        raise InputError(f"a forecast needs at least one catalog, not {n_catalogs}")


def check_determined(fit: Fit) -> None:
    if not np.isfinite(fit.draws).all():
        raise InputError("the fit leaves a parameter undetermined; fit it with --method exact")
