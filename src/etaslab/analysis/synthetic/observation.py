"""`Observer`: what a network makes of the events that occur."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from etaslab.analysis.synthetic.truth import Simulated, Truth, with_ancestry
from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.distances import EARTH_RADIUS, Place
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.models.detection.thinning import thin
from etaslab.models.protocol import MAX_EVENTS, NO_PARENT

NOISE_REACH = 4  # standard deviations


@dataclass(frozen=True)
class Observer:
    """Events are lost by their true times and sizes, and the rest are then measured with errors.

    Attributes:
        threshold: The settings of a `Threshold`, under which events are lost.
        blind_time: The days for which an event hides smaller ones.
        coda: A blind time at m0, which grows tenfold with every two magnitude units.
        noise, rounding: The sd of random errors in magnitudes, and the step that they are rounded
            to. Both spare the imposed events.
        shift, shift_from: What is added to every magnitude, and the day from which it is.
        mainshock_error: What is added to the mainshocks' magnitudes.
        time_rounding: The step in days that times are rounded down to.
        place_error: The sd of each coordinate's error, in km.
    """

    threshold: dict[str, Any] = field(default_factory=dict)
    blind_time: float = 0.0
    coda: float = 0.0
    noise: float = 0.0
    rounding: float = 0.0
    shift: float = 0.0
    shift_from: float = -np.inf
    mainshock_error: float = 0.0
    time_rounding: float = 0.0
    place_error: float = 0.0

    @property
    def reach_below(self) -> float:
        """How far under m0 an event can be, and still be measured above it."""
        return NOISE_REACH * self.noise + self.rounding / 2 + max(self.shift, 0.0)

    def observe(self, simulated: Simulated, rng: np.random.Generator) -> Catalog:
        truth, events = simulated.truth, simulated.events
        if self.reach_below:
            events = with_smaller_events(simulated, self.reach_below, rng)
        magnitude_step = self.rounding
        if truth.magnitude_bin and (self.reach_below or self.shift):
            events = _unrounded(events, truth, rng)
            magnitude_step = self.rounding or truth.magnitude_bin
        events = truth.model.record(truth.model.vector(truth.values), events, rng)
        coda = {"days": self.coda, "m0": truth.law.m0} if self.coda else None
        events = thin(events, self.threshold, self.blind_time, coda)
        magnitudes = self._magnitudes(events, truth.start, magnitude_step, rng)
        times, step = events.time, self.time_rounding
        times = np.floor(times / step + 1e-9) * step if step else times
        return replace(events, time=times, magnitude=magnitudes, columns=self._places(events, rng))

    def true_values(self) -> dict[str, float]:
        """Return the parameters of the losses, under the names that the detections give them."""
        values = {"blind_time": self.blind_time} if self.blind_time and not self.coda else {}
        if self.threshold.get("F") == 1:
            values |= {name: self.threshold[name] for name in ("G", "H")}
        return values

    def _magnitudes(
        self, events: Catalog, start: float, step: float, rng: np.random.Generator
    ) -> FloatArray:
        is_imposed = events.columns["imposed"]
        shifted = events.magnitude + self.shift * (events.time >= self.shift_from)
        measured = rng.normal(shifted, self.noise) if self.noise else shifted
        if step:
            measured = np.round(step * np.round(measured / step), 6)
        return np.where(
            is_imposed, shifted + self.mainshock_error * (events.time >= start), measured
        )

    def _places(self, events: Catalog, rng: np.random.Generator) -> dict[str, Any]:
        columns = dict(events.columns)
        if self.place_error:
            east, north = np.degrees(
                rng.normal(0, self.place_error / EARTH_RADIUS, (2, len(events)))
            )
            columns["longitude"] = columns["longitude"] + east / np.cos(
                np.radians(columns["latitude"])
            )
            columns["latitude"] = columns["latitude"] + north
        return columns


def _unrounded(events: Catalog, truth: Truth, rng: np.random.Generator) -> Catalog:
    """Spread the simulated magnitudes over their bins, so that they can be measured again."""
    is_rounded = ~events.columns["imposed"] & (events.magnitude > truth.lowest_unrounded)
    half = truth.magnitude_bin / 2
    offsets = GutenbergRichter(-half, truth.law.b, half).draw(len(events), rng)
    return replace(events, magnitude=events.magnitude + offsets * is_rounded)


def with_smaller_events(simulated: Simulated, reach: float, rng: np.random.Generator) -> Catalog:
    """Add events down to `reach` magnitude units under m0, which an error can lift above it.

    They follow the true rate and the Gutenberg-Richter law, and trigger nothing. So the events
    above m0 still obey the model exactly, and any bias is the errors' own.
    """
    truth, events = simulated.truth, simulated.events
    law = _UnderM0(truth.law.m0, truth.law.b, truth.law.m_max, reach, truth.lowest_unrounded)
    scenario = truth.scenario(truth.start, truth.end, events)
    scenario = replace(
        scenario, magnitudes=law, max_events=10 * MAX_EVENTS, only_imposed_trigger=True
    )
    new, _, _ = truth.model.simulate_futures(truth.values, np.zeros(1, int), scenario, rng)
    order = np.lexsort((new["magnitude"], new["time"]))  # as a catalog has them
    parents = np.append(events.columns["event_id"], NO_PARENT)[new["parent"][order]]
    small = Catalog(
        new["time"], new["magnitude"], {key: new[key] for key in Place._fields if key in new}
    )
    return Catalog.joining([events, with_ancestry(small, len(events), parents, imposed=False)])


@dataclass(frozen=True)
class _UnderM0(GutenbergRichter):
    """The same law's events within `reach` under `edge`, in their number per event above it."""

    reach: float = 0.0
    edge: float = 0.0

    def drawn_share(self, b: ArrayLike | None) -> float:
        return (10 ** (self.b * self.reach) - 1) / (1 - 10 ** (-self.b * (self.m_max - self.m0)))

    def draw(self, n: int, rng: np.random.Generator, b: ArrayLike | None = None) -> FloatArray:
        return GutenbergRichter(self.edge - self.reach, self.b, self.edge).draw(n, rng)
