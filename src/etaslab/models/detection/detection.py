"""What a detection part provides. The defaults are those of a network that records everything."""

from typing import ClassVar, NamedTuple

import numpy as np

from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.models.magnitudes import Magnitudes
from etaslab.models.observations import Observations
from etaslab.models.protocol import Part, Rate, Values


class LostEvents(NamedTuple):
    """Some of a quadrature's nodes, as sources that stand for events that were never recorded.

    Node `rows[k]` stands for `days[k]` of the true rate, at magnitudes from `low[k]` above m0 up to
    `span[k]` higher.
    """

    rows: IntArray
    days: FloatArray
    low: FloatArray
    span: FloatArray


class Detection(Part):
    """`depends_on_rate` says that the losses, and so the magnitudes seen, follow the rate."""

    depends_on_rate: ClassVar[bool] = False

    def levels(self, window: Window, inside: BoolArray) -> FloatArray | float:
        """For each event, the magnitude under which it is not counted."""
        return window.m0

    def breaks(self, data: Observations) -> FloatArray:
        """The times, besides the events', at which the recorded rate is not smooth."""
        return np.empty(0)

    def recorded_at(self, data: Observations, law: Magnitudes, times: FloatArray) -> Rate:
        """From the values and the rate at `times`, the rate that is recorded."""
        raise NotImplementedError

    def log_chances(self, data: Observations, law: Magnitudes) -> Rate:
        """From the values and the true rate at the counted events, their sum of log-chances."""
        raise NotImplementedError

    def lost_events(
        self, data: Observations, nodes: FloatArray, weights: FloatArray
    ) -> LostEvents | None:
        """The unrecorded events whose triggering is made up for, on a quadrature rule."""
        return None

    def sees(self, values: Values, catalog: Catalog, inside: BoolArray) -> BoolArray:
        """Which events of a complete catalog are recorded."""
        raise NotImplementedError
