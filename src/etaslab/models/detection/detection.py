"""What a detection part provides."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, NoReturn, Self

import numpy as np

from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.magnitudes import Magnitudes
from etaslab.models.observations import Observations
from etaslab.models.protocol import Formula, Part, Values
from etaslab.numerics.quadrature import Cells


class LostEvents(NamedTuple):
    """The events that were never recorded, gathered at some of a quadrature rule's nodes.

    Node `rows[k]` stands for a `share` of its cell's true rate, at magnitudes from `low[k]` above
    m0 up to `span(values, rates)[k]` higher.
    """

    rows: IntArray | slice
    share: float
    low: FloatArray | float
    span: Formula


class Points(NamedTuple):
    """Times at which a rate is wanted.

    Attributes:
        floor: How many magnitude units above m0 are left out of the rate at each time.
        cells: The quadrature rule whose nodes they are, if they are any.
    """

    times: FloatArray
    floor: FloatArray
    cells: Cells | None = None


class Detection(Part):
    """The base of the parts that lose events. Each states `recorded_at`, `log_chances` and `sees`.

    Attributes:
        scores_magnitudes: Whether the losses are learnt from the magnitudes that were seen.
        averages: Whether the chance of detection is an average over what may just have happened.
            Residual checks then take their limits from `likelihood/bootstrap.py`.
    """

    slot = "network"
    scores_magnitudes: ClassVar[bool] = False
    averages: ClassVar[bool] = False

    @property
    def is_costly(self) -> bool:
        """Whether it makes a likelihood cost as much as dozens of plain ones."""
        return False

    def recorded_at(self, data: Observations, law: Magnitudes, points: Points) -> Formula:
        """Prepare the formula that turns the true rate at the points into the recorded rate."""
        raise NotImplementedError

    def log_chances(self, data: Observations, law: Magnitudes) -> Formula:
        """Prepare the sum of log(chance of detection) over the counted events.

        The formula takes the values, and the true rate at those events.
        """
        raise NotImplementedError

    def log_chance_of_each(self, data: Observations, law: Magnitudes) -> Formula:
        """Prepare the terms of `log_chances`, if the part learns them from the catalog."""
        return lambda values, rates: 0.0

    def sees(
        self, values: Values, catalog: Catalog, inside: BoolArray, rng: np.random.Generator
    ) -> BoolArray:
        """Decide which events of a complete catalog are recorded."""
        raise NotImplementedError

    def with_settings_from(self, data: Observations) -> Self:
        """Choose from the data the settings that were left open."""
        return self

    def finest_lag(self, data: Observations) -> float | None:
        """Return the shortest lag in days that a quadrature must resolve, if not the decay's c."""
        return None

    def floor(self, data: Observations, times: FloatArray) -> FloatArray | float:
        """Return how many magnitude units above m0 are not counted at each time."""
        return 0.0

    def levels(self, window: Window, inside: BoolArray) -> FloatArray | float:
        """Return the magnitude under which each event is not counted."""
        return window.m0

    def breaks(self, data: Observations) -> FloatArray:
        """Return the times, besides the events', at which the recorded rate is not smooth."""
        return np.empty(0)

    def completeness(self, data: Observations, values: Values, rates: FloatArray) -> FloatArray:
        """Return the magnitude at which half are recorded, given the true rate at each event."""
        return data.levels

    def lost_events(
        self, data: Observations, nodes: Points, recorded: Formula
    ) -> LostEvents | None:
        """Describe the lost events whose triggering is made up for, if there are any."""
        return None


@dataclass(frozen=True)
class AutoDetection(Detection):
    """Holds the place of `--detection auto`, until a fit has chosen among `candidate_models`."""

    unrecorded_triggers: bool = True

    REFUSAL = "only a fit can choose the detection; name complete, blind-time or threshold"

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"detection": "auto"}

    def levels(self, window: Window, inside: BoolArray) -> NoReturn:
        raise InputError(self.REFUSAL)

    def sees(self, *_: Any) -> NoReturn:
        raise InputError(self.REFUSAL)
