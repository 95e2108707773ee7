"""A model's parts, the parameters that they own between them, and what callers may ask of them."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import LN10
from etaslab.catalog.window import Window
from etaslab.display import Shown
from etaslab.errors import InputError
from etaslab.models.background.constant import Background
from etaslab.models.decay.decay import Decay
from etaslab.models.decay.omori import Omori
from etaslab.models.detection.detection import AutoDetection, Detection
from etaslab.models.magnitudes import Magnitudes
from etaslab.models.productivity.productivity import Productivity
from etaslab.models.protocol import Parameter, Part, Values
from etaslab.models.registry import BUILT_IN
from etaslab.models.triggering import Term, Triggering
from etaslab.models.validation import check_definition

if TYPE_CHECKING:
    from etaslab.models.background.maps import BackgroundMap
    from etaslab.models.spread.spread import Spread

TIE = "b"  # as alpha's fixed value, b ln 10


@dataclass(frozen=True, repr=False)
class Parts(Shown):
    """recorded rate = detection(background * map + sum of productivity * decay * spread).

    The sum is over earlier events. The defaults make the temporal ETAS model of Ogata (1988).
    Throughout the package, `theta` is an array of all the parameters in the order of `names`, and
    `values` holds them by name.

    Attributes:
        map, spread: These are both None if events have no places.
        detection: The parts that lose events, applied in turn. A complete catalog has none.
        fixed: Parameters that are not fitted, with their values. alpha's may be `"b"`, for b ln 10.
        extra_terms: Further products of a productivity and a decay, which add to the first.
    """

    name: str = "etas"
    background: Background = field(default_factory=Background)
    map: "BackgroundMap | None" = None
    productivity: Productivity = field(default_factory=Productivity)
    decay: Decay = field(default_factory=Omori)
    spread: "Spread | None" = None
    detection: tuple[Detection, ...] = ()
    magnitudes: Magnitudes = field(default_factory=Magnitudes)
    fixed: Mapping[str, float | str] = field(default_factory=dict, hash=False)
    extra_terms: tuple[Term, ...] = ()

    def __post_init__(self) -> None:
        for part in self.parts:
            if part.part_name not in BUILT_IN:
                check_definition(part)
        if len(set(self.names)) < len(self.names):
            repeated = Counter(self.names).most_common(1)[0][0]
            owners = [p.part_name for p in self.parts if repeated in [x.name for x in p.parameters]]
            raise InputError(f"{' and '.join(owners)} both have a parameter called {repeated}")
        self._check_names(self.fixed)
        for parameter in self.parameters:
            if parameter.name in self.fixed:
                self._check_fixed(parameter, self.fixed[parameter.name])

    def __getattr__(self, name: str) -> Any:
        """A part's setting reads as an attribute, as in `model.ruptures`."""
        for part in self.parts if "extra_terms" in vars(self) else ():
            if name in part.__dataclass_fields__:
                return getattr(part, name)
        raise AttributeError(f"the model has no attribute {name!r}")

    @property
    def parts(self) -> list[Part]:
        triggering = self.productivity, self.decay, *self.extra_terms, self.spread
        parts = self.background, self.map, *triggering, *self.detection, self.magnitudes
        return [part for part in parts if part is not None]

    @cached_property
    def triggering(self) -> Triggering:
        if missing := [name for name in self.productivity.borrows if name not in self.names]:
            raise InputError(
                f"{self.productivity.part_name} needs a parameter {missing[0]}, which no other "
                "part has; add the part Productivity, to use K and alpha instead"
            )
        return Triggering(self.productivity, self.decay, self.extra_terms)

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(parameter for part in self.parts for parameter in part.parameters)

    @cached_property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    @cached_property
    def free_names(self) -> list[str]:
        return [name for name in self.names if name not in self.fixed]

    @property
    def needs_magnitudes(self) -> bool:
        return (
            self.triggering.depends_on_magnitude or bool(self.detection) or self.magnitudes.scored
        )

    @cached_property
    def scores_magnitudes(self) -> bool:
        """Whether the log-likelihood includes the density of the magnitudes."""
        return self.magnitudes.scored or any(part.scores_magnitudes for part in self.detection)

    def named(self, theta: FloatArray) -> dict[str, Any]:
        """Name the values in `theta`, or the columns of an array with a `theta` in each row."""
        return dict(zip(self.names, np.array(theta, float, ndmin=1).T, strict=False))

    def vector(self, values: Mapping[str, float]) -> FloatArray:
        """Check a user's values, which may leave out the fixed ones, and return them as `theta`."""
        self._check_names(values)
        if missing := [name for name in self.free_names if name not in values]:
            listed = ", ".join(self.names)
            raise InputError(f"no value for {missing[0]}; the {self.name} model has {listed}")
        whole = self.with_fixed(values)
        for parameter in self.parameters:
            name, value = parameter.name, whole[parameter.name]
            parameter.check(value)
            if not math.isclose(values.get(name, value), value):
                raise InputError(f"{name} is given as {values[name]:g}, but fixed at {value:g}")
        return np.array([whole[name] for name in self.names], dtype=float)

    def with_fixed(self, free: Values) -> Values:
        """Add the values of the fixed parameters to those of the free ones."""
        if not self.fixed:
            return free
        values = {**free, **self.fixed}
        if self.fixed.get("alpha") == TIE:
            values["alpha"] = LN10 * values["b"]
        return values

    def expand(self, free: FloatArray) -> FloatArray:
        """Insert the fixed parameters among the free ones, along an array's last axis."""
        values = self.with_fixed(dict(zip(self.free_names, np.moveaxis(free, -1, 0), strict=True)))
        return np.stack(np.broadcast_arrays(*(values[name] for name in self.names)), axis=-1)

    def weak_priors(self, window: Window) -> dict[str, str]:
        return {key: text for part in self.parts for key, text in part.weak_priors(window).items()}

    def in_region(self, events: Catalog) -> BoolArray:
        if self.spread is None:
            return np.ones(len(events), dtype=bool)
        return self.spread.in_region(events)

    def background_rate(self, values: Values, times: FloatArray) -> FloatArray:
        """Return the background events per day in the whole region, at each time in days."""
        return self.background.rate(values, times) * np.ones(len(times))

    def background_count(self, values: Values, start: float, end: float) -> Any:
        """Return the background events that are expected between two times in days."""
        return self.background.count(values, start, end)

    def branching_ratio(
        self, thetas: FloatArray, b: FloatArray, magnitude_range: float, horizon: float
    ) -> FloatArray:
        """Return `branching_ratio_of` for each row of `thetas` and its b-value."""
        return self.branching_ratio_of(self.named(thetas), b, magnitude_range, horizon)

    def branching_ratio_of(
        self, values: Values, b: Any, magnitude_range: float, horizon: float
    ) -> FloatArray:
        """Return an event's mean number of direct aftershocks, wherever they fall.

        Args:
            values: The parameters by name, as numbers or as arrays of draws.
            b: The b-value of the magnitudes that are averaged over.
            magnitude_range: How many magnitude units above m0 those magnitudes reach.
            horizon: The longest lag that is counted, in days.
        """
        return self.triggering.branching_ratio(values, b, magnitude_range, horizon)

    def _headline(self) -> str:
        parts = ", ".join(part.part_name for part in self.parts)
        return f"{self.name} ({parts}), with the parameters {', '.join(self.names)}"

    def _check_names(self, given: Iterable[str]) -> None:
        if unknown := [name for name in given if name not in self.names]:
            listed = ", ".join(self.names)
            if any(isinstance(part, AutoDetection) for part in self.detection):
                listed += ". To set one of a detection's own, name that detection in place of auto"
            raise InputError(f"unknown parameter {unknown[0]}; the {self.name} model has {listed}")

    def _check_fixed(self, parameter: Parameter, value: Any) -> None:
        if isinstance(value, Real) and not isinstance(value, bool):
            parameter.check(float(value))
        elif parameter.name != "alpha" or value != TIE:
            name = parameter.name
            raise InputError(f"{name} cannot be fixed at {value!r}: give a number, or alpha=b")
        elif not self.productivity.needs_magnitudes:
            raise InputError(f"alpha is a rate in the {self.name} model, so has no tie to b")
