"""What every part of a model provides, and what a simulation is given."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.observations import Observations

MAX_EVENTS = 1_000_000
NO_PARENT = -1

Values = Mapping[str, Any]
"""Parameters by name: numbers, arrays of draws, or numbers whose derivatives are being tracked."""

Rate = Callable[[Values, Any], Any]
"""A formula of the values and one array, with all else about it worked out beforehand."""

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Parameter:
    """A name, its unit, and the lowest value at which the model is defined."""

    name: str
    unit: str = ""
    minimum: float = 0.0
    may_equal_minimum: bool = False

    def check(self, value: float) -> None:
        allowed = value >= self.minimum if self.may_equal_minimum else value > self.minimum
        if not (allowed and math.isfinite(value)):
            limit = f" and {'at least' if self.may_equal_minimum else 'above'} {self.minimum:g}"
            limit = limit if math.isfinite(self.minimum) else ""
            raise InputError(f"{self.name} must be finite{limit}, not {value:g}")


@dataclass(frozen=True)
class Axis:
    """The range and scale on which maximum likelihood searches for one parameter.

    `sqrt` suits a rate whose optimum may be zero. With `per`, the range bounds the ratio to that
    other parameter, which is how a constraint such as alpha < beta is stated.
    """

    lower: float
    upper: float
    scale: Literal["log", "sqrt", "linear"] = "log"
    per: str | None = None


@dataclass(frozen=True)
class Part:
    """One factor of a model's formula. Its fields are settings; it holds no parameter values."""

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return ()

    def settings(self) -> dict[str, Any]:
        """JSON values from which `make_model` rebuilds the part."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def weak_priors(self, window: Window) -> dict[str, str]:
        """A prior such as `"lognormal(0, 3)"` for each parameter, or for a ratio `"alpha/beta"`."""
        return {}

    def axes(self, data: Observations) -> dict[str, Axis]:
        """Search ranges, scaled to the data so that the unit of time does not matter."""
        return {}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        """Guesses, the most promising first. The parts' first guesses make one start, and so on."""
        return [{}]


@dataclass(frozen=True)
class Scenario:
    """What a simulation is given besides the parameters.

    `imposed` events, before the window or inside it, trigger like any other. The `checkpoints`
    are times before the end at which the rate's integral is wanted too.
    """

    start: float
    end: float
    magnitudes: GutenbergRichter | None = None
    imposed: Catalog = field(default_factory=lambda: Catalog([], []))
    max_events: int = MAX_EVENTS
    checkpoints: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not -math.inf < self.start < self.end < math.inf:
            raise InputError(f"the window is empty: it runs from {self.start} to {self.end}")
        if len(self.imposed) and self.imposed.time[-1] > self.end:
            raise InputError(f"an imposed event at {self.imposed.time[-1]:g} is after the end")
        if self.max_events < 1:
            raise InputError(f"the event cap must be at least 1, not {self.max_events}")


class RunawayError(InputError):
    """A simulation passed its event cap. `catalog` holds what was drawn up to the cap."""

    def __init__(self, message: str, catalog: Catalog) -> None:
        super().__init__(message)
        self.catalog = catalog


def select(values: Values, rows: Any) -> dict[str, Any]:
    """Some of the draws. A value that all draws share stays one number."""
    return {name: each[rows] if getattr(each, "ndim", 0) else each for name, each in values.items()}
