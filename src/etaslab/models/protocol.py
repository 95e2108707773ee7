"""What every part of a model provides, and what a simulation is given."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Literal

import numpy as np

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.findings import Finding
from etaslab.models.observations import Observations
from etaslab.models.registry import register

MAX_EVENTS = 1_000_000
NO_PARENT = -1

Values = Mapping[str, Any]
"""Parameter values by name. Each is a number, an array of draws, or a `Tracked` number."""

Formula = Callable[[Values, Any], Any]
"""A function of the parameter values and of an array that depends on them, such as the true rates.

All that does not depend on the parameters was computed when the formula was prepared.
"""

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Parameter:
    """A parameter has a name, a unit, and a lowest value at which the model is defined.

    A fit is disowned if it puts the parameter outside its `plausible` range, which should lie well
    beyond what real catalogs give.
    """

    name: str
    unit: str = ""
    minimum: float = 0.0
    may_equal_minimum: bool = False
    plausible: tuple[float, float] = (-math.inf, math.inf)

    def check(self, value: float) -> None:
        allowed = value >= self.minimum if self.may_equal_minimum else value > self.minimum
        if allowed and math.isfinite(value):
            return
        relation = "at least" if self.may_equal_minimum else "above"
        limit = f" and {relation} {self.minimum:g}" if math.isfinite(self.minimum) else ""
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
    """One factor of a model's formula. Its fields are settings, and it holds no parameter values.

    Defining a subclass registers it, so that `make_model` and stored fits can find it by name.

    Attributes:
        slot: The place that it fills in a model, such as `background` or `decay`.
        part_name: The name under which it is registered, which is its class's.
        multimodal: Whether it often gives the likelihood several peaks, so that a fit must try
            every start.
    """

    slot: ClassVar[str]
    part_name: ClassVar[str]
    multimodal: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        cls.part_name = register(cls)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return ()

    def settings(self) -> dict[str, Any]:
        """Return the JSON values from which `make_model` rebuilds the part."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def weak_priors(self, window: Window) -> dict[str, str]:
        """Give each parameter, or a ratio such as `alpha/beta`, a prior like `lognormal(0, 3)`."""
        return {}

    def axes(self, data: Observations) -> dict[str, Axis]:
        """Give each parameter a search range, scaled to the data so that units do not matter."""
        return {}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        """Guess the parameters, best guess first. The parts' nth guesses make a fit's nth start."""
        return [{}]

    def warnings(self, draws: Values, window: Window) -> Sequence[Finding | str]:
        """Say what a user should know of a fit to this window that gave these draws."""
        return []


@dataclass(frozen=True)
class Scenario:
    """What a simulation is given besides the parameters. Times are in days.

    Attributes:
        magnitudes: The law of new events' magnitudes, or None if they have none.
        imposed: Events before the window or inside it, which trigger like any other.
        max_events: The most new events that a catalog may have.
        checkpoints: Times before the end at which the rate's integral is wanted too.
        needs_places: Whether places are wanted even from a model that can count without them.
        only_imposed_trigger: Whether new events are left without aftershocks.
    """

    start: float
    end: float
    magnitudes: GutenbergRichter | None = None
    imposed: Catalog = field(default_factory=lambda: Catalog([], []))
    max_events: int = MAX_EVENTS
    checkpoints: tuple[float, ...] = ()
    needs_places: bool = True
    only_imposed_trigger: bool = False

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
    """Take some rows of the draws. A value that all draws share stays one number."""
    return {name: each[rows] if getattr(each, "ndim", 0) else each for name, each in values.items()}
