"""A network that records every event above a known magnitude, Mc(t)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import parse_instant
from etaslab.catalog.magnitudes import LN10, lowest_bin
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.detection.completeness_curve import CompletenessCurve
from etaslab.models.detection.detection import Detection, LostEvents, Points
from etaslab.models.magnitudes import Magnitudes
from etaslab.models.observations import Observations
from etaslab.models.protocol import Formula, Values

FINEST_BIN = 0.05  # magnitudes rounded more finely are taken as continuous

TimedMagnitudes = Sequence[tuple[float | str, float]]


@dataclass(frozen=True)
class Threshold(Detection):
    """The recorded rate is the true rate times 10^(-b (Mc(t) - m0)).

    Give `G` and `H`, or `steps`, or both.

    Attributes:
        F, G, H: After a mainshock of magnitude M, Mc = F M - G - H log10(days). With F = 1 that is
            the form of Helmstetter, Kagan and Jackson (2006); the USGS uses others too.
        mainshocks: Their times and magnitudes. With neither these nor `mainshocks_above`, the
            largest event in the region is the one mainshock.
        mainshocks_above: Every event in the region of at least this magnitude is a mainshock.
        steps: Times, and Mc from each of them on.
        unrecorded_triggers: Add the expected triggering by the events lost after mainshocks. That
            needs the dense nodes of a sequence, so events lost below a step are not made up for.
    """

    F: float = 1.0
    G: float | None = None
    H: float | None = None
    mainshocks: TimedMagnitudes = ()
    mainshocks_above: float | None = None
    steps: TimedMagnitudes = ()
    unrecorded_triggers: bool = True

    slot = "threshold"

    def __post_init__(self) -> None:
        if self.G is None or self.H is None:
            chooses_mainshocks = self.mainshocks or self.mainshocks_above is not None
            if not self.steps or chooses_mainshocks or (self.F, self.G, self.H) != (1, None, None):
                raise InputError(
                    "a threshold needs G and H (--helmstetter G,H) for mainshocks, "
                    "or steps of completeness (--completeness FILE)"
                )
        elif not (math.isfinite(self.G) and 0 < self.H < math.inf and 0 < self.F < math.inf):
            given = f"F = {self.F:g}, G = {self.G:g} and H = {self.H:g}"
            raise InputError(f"G must be finite, and F and H positive, not {given}")

    def curve(self, catalog: Catalog, inside: BoolArray, floor: float) -> CompletenessCurve:
        steps = _as_catalog(self.steps, catalog.dated, "a step's time")
        if self.G is None or self.H is None:
            return CompletenessCurve(floor, steps, Catalog([], []), 1.0, 0.0, 1.0)
        mainshocks = _as_catalog(self.mainshocks, catalog.dated, "a mainshock's time")
        if self.mainshocks_above is not None or not self.mainshocks:
            largest = catalog.magnitude[inside].max(initial=-np.inf)
            above = largest if self.mainshocks_above is None else self.mainshocks_above
            chosen = inside & (catalog.magnitude >= above)
            mainshocks = Catalog(
                np.append(mainshocks.time, catalog.time[chosen]),
                np.append(mainshocks.magnitude, catalog.magnitude[chosen]),
            )
        return CompletenessCurve(floor, steps, mainshocks, self.F, self.G, self.H)

    def levels(self, window: Window, inside: BoolArray) -> FloatArray:
        return self.curve(window.events, inside, window.m0).at(window.events.time)

    def breaks(self, data: Observations) -> FloatArray:
        return self._curve_of(data).breaks(spacing=min(_width(data) or 0.1, 0.1))

    def floor(self, data: Observations, times: FloatArray) -> FloatArray:
        return _above_m0(self._curve_of(data).at(times), data)

    def recorded_at(self, data: Observations, law: Magnitudes, points: Points) -> Formula:
        hidden = points.floor
        if law.parameters:
            return lambda values, rates: rates * np.exp(-law.beta(values, data.sample) * hidden)
        shares = np.exp(-law.beta({}, data.sample) * hidden)
        return lambda values, rates: rates * shares

    def log_chances(self, data: Observations, law: Magnitudes) -> Formula:
        hidden = _above_m0(data.levels[data.counted], data).sum()
        return lambda values, rates: -law.beta(values, data.sample) * hidden

    def lost_events(
        self, data: Observations, nodes: Points, recorded: Formula
    ) -> LostEvents | None:
        curve = self._curve_of(data)
        low = _above_m0(curve.baseline(nodes.times), data)
        rows = np.flatnonzero(nodes.floor > low)
        unseen = _unseen_share(data, curve) if self.unrecorded_triggers and len(rows) else 0.0
        span = (nodes.floor - low)[rows]
        return LostEvents(rows, unseen, low[rows], lambda values, rates: span) if unseen else None

    def sees(
        self, values: Values, catalog: Catalog, inside: BoolArray, rng: np.random.Generator
    ) -> BoolArray:
        return self.is_above(catalog, inside)

    def is_above(self, catalog: Catalog, inside: BoolArray) -> BoolArray:
        curve = self.curve(catalog, inside, catalog.magnitude.min(initial=np.inf))
        return catalog.magnitude >= curve.at(catalog.time)

    def _curve_of(self, data: Observations) -> CompletenessCurve:
        return self.curve(data.window.events, data.inside, data.window.m0)


def _width(data: Observations) -> float:
    return data.sample.width if data.sample.width >= FINEST_BIN else 0.0


def _above_m0(levels: FloatArray, data: Observations) -> FloatArray:
    """Return how many magnitude units above m0 go unrecorded under each level."""
    width = _width(data)
    return lowest_bin(levels - data.window.m0 - (data.sample.offset if width else 0), width)


def _unseen_share(data: Observations, curve: CompletenessCurve) -> float:
    """Estimate the share of the triggering below the mainshocks' curves that is not on record.

    A recorded event below Mc(t) triggers by itself, and must not be made up for as well.
    Events are weighed by exp(beta (m - m0)), as if alpha were beta, so the share is a constant:

        unseen = 1 - (the weight on record below Mc) / (the weight expected below Mc)

    Under the Gutenberg-Richter law, an event above Mc stands for beta exp(-beta (m - Mc)) dm events
    at each lower m. Their weight from the baseline up is beta exp(beta (Mc - m0)) (Mc - baseline).
    That each unit of magnitude triggers as much is from Helmstetter, Kagan and Jackson (2005).
    """
    estimate, window = data.sample.estimate, data.window
    beta = LN10 * (estimate.estimate if estimate else 1.0)
    baseline = curve.baseline(data.times)
    below = data.inside & ~data.counted & (data.times >= window.start)
    on_record = np.exp(beta * data.excess[below & (window.events.magnitude >= baseline)]).sum()
    stands_for = np.exp(beta * (data.levels - window.m0)) * beta * (data.levels - baseline)
    expected = stands_for[data.counted].sum()
    return float(1 - on_record / max(expected, on_record, 1e-300))


def _as_catalog(pairs: TimedMagnitudes, dated: bool, what: str) -> Catalog:
    return Catalog([parse_instant(time, dated, what) for time, _ in pairs], [m for _, m in pairs])
