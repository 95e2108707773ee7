"""`Model`, which can be applied to a catalog or simulated, and `make_model`, which builds one."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any, ClassVar, Self

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import LN10
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.background.constant import Background
from etaslab.models.likelihood.complete import Likelihood
from etaslab.models.likelihood.hawkes import HawkesLikelihood
from etaslab.models.likelihood.incomplete import IncompleteLikelihood
from etaslab.models.likelihood.objective import Estimator
from etaslab.models.likelihood.process import Process
from etaslab.models.magnitudes import FittedMagnitudes, Magnitudes
from etaslab.models.observations import Observations
from etaslab.models.parts import TIE
from etaslab.models.presets import MODELS, SWITCHES, is_on, model_kind, part_names
from etaslab.models.protocol import Part, Scenario, Values
from etaslab.models.registry import find_model, find_part, load_part, register
from etaslab.models.simulation.branching import Futures, as_catalog, simulate_futures
from etaslab.models.simulation.long_run import LongRun
from etaslab.models.traits import Traits


class Model(Traits):
    """A point-process model of earthquakes. `Parts` gives its formula.

    Its events have no places. `SpatialModel` and `RegionalModel` override what differs.
    """

    long_run: ClassVar[type[LongRun]] = LongRun

    def observe(self, window: Window) -> Observations:
        """Decide which of a window's events are counted, and which only trigger."""
        events = window.events
        if self.needs_magnitudes and not np.isfinite(events.magnitude + window.m0).all():
            raise InputError(
                "ETAS needs a magnitude for every event; bare times need `exponential`"
            )
        inside, levels = self.in_region(events), np.full(len(events), window.m0)
        for part in self.detection:
            levels = np.maximum(levels, part.levels(window, inside))
        return Observations(window, inside, levels)

    def likelihood(self, window: Window, threads: int = 1) -> Likelihood:
        """Prepare the likelihood of a window's events, to be evaluated on so many threads."""
        process = self.for_events(window.events)._process(self.observe(window), threads)
        if self.detection:
            return IncompleteLikelihood(process)
        return HawkesLikelihood(process) if HawkesLikelihood.serves(self) else Likelihood(process)

    def _process(self, data: Observations, threads: int) -> Process:
        return Process(self, data, threads)

    def estimate_settings(
        self, window: Window, estimate: Estimator, threads: int = 1
    ) -> tuple[Self, bool]:
        """Take from the window all that the model leaves open and that is not a parameter.

        That may be the mainshock, the region, the ruptures, the b-value in a tied alpha, and the
        background's map and curve. The last two depend on the parameters, so are found by
        iteration.

        Args:
            window: The events.
            estimate: A function that returns the parameters for each iteration.
            threads: The number of cores to use.

        Returns:
            The model with those settings, and whether the iterations converged.
        """
        self.background.check_span(window.start, window.end, window.events.dated)
        model = self.for_events(window.events)
        if self.fixed.get("alpha") == TIE and not self.magnitudes.parameters:
            model = model.given_b(self.magnitudes.b_value({}, self.observe(window).sample))
        model = model._with_geometry_from(window)
        if self.detection:
            data = model.observe(window)
            detection = tuple(part.with_settings_from(data) for part in self.detection)
            model = replace(model, detection=detection)
        model, map_converged = model._estimate_map(window, estimate, threads)
        model, curve_converged = model._estimate_curve(window, estimate, threads)
        return model, map_converged and curve_converged

    settle = estimate_settings  # its name in release 0.1.0

    def _with_geometry_from(self, window: Window) -> Self:
        return self

    def _estimate_map(self, window: Window, estimate: Estimator, threads: int) -> tuple[Self, bool]:
        return self, True

    def _estimate_curve(
        self, window: Window, estimate: Estimator, threads: int
    ) -> tuple[Self, bool]:
        if not self.background.needs_curve:
            return self, True
        from etaslab.models.background.curve_estimation import estimate_curve

        def likelihood_with(background: Background) -> Likelihood:
            return replace(self, background=background).likelihood(window, threads)

        background, converged = estimate_curve(
            self, self.observe(window), likelihood_with, estimate
        )
        return replace(self, background=background), converged

    def for_events(self, events: Catalog) -> Self:
        """Choose the mainshock among these events, if the model needs one and was given none."""
        productivity = self.productivity.for_events(events)
        if productivity is self.productivity:
            return self
        return replace(self, productivity=productivity)

    def for_fitting(self, events: Catalog) -> Self:
        """Make any change without which the likelihood of these events would have no maximum."""
        return self

    def fixing(self, values: Mapping[str, float | str]) -> Self:
        """Hold these parameters fixed, as well as any that are fixed already."""
        if not isinstance(values, Mapping):
            raise InputError(f"fixed takes values by name, as in {{'p': 1.1}}, not {values!r}")
        model = replace(self, fixed={**self.fixed, **values}) if values else self
        return model.given_b(self.magnitudes.b) if self.magnitudes.b else model

    def given_b(self, b: float) -> Self:
        """Use this b-value wherever the model would otherwise take one from the events."""
        if self.magnitudes.parameters:
            return self
        b = self.magnitudes.b or b
        fixed = {name: LN10 * b if value == TIE else value for name, value in self.fixed.items()}
        return replace(self, magnitudes=Magnitudes(b), fixed=fixed)

    def with_smooth_background(self) -> Self:
        fixed = {name: value for name, value in self.fixed.items() if name != "roughness"}
        return replace(self, background=find_part("SmoothBackground")(), fixed=fixed)

    def steady(self, reach: float) -> Self:
        """Return the model of the long run, with no losses and no triggering after `reach` days.

        Its background is a constant `mu`.
        """
        decay = replace(self.decay, longest_lag=min(self.decay.reach, reach))
        return replace(self, background=Background(), decay=decay, detection=(), fixed={})

    def with_schedule(self, schedule: Any, now: float) -> Self:
        """Let a forced background's driver follow these planned rates from day `now` on."""
        return replace(self, background=self.background.following(schedule, now))

    def simulate(self, theta: FloatArray, scenario: Scenario, rng: np.random.Generator) -> Catalog:
        """Draw all the events that occur, recorded or not. It may raise `RunawayError`."""
        self.background.check_span(scenario.start, scenario.end, scenario.imposed.dated)
        model, values = self.for_events(scenario.imposed), self.named(theta)
        futures = model.simulate_futures(values, np.zeros(1, int), scenario, rng)
        return as_catalog(model, values, scenario, futures)

    def simulate_futures(
        self, values: Values, draw: IntArray, scenario: Scenario, rng: np.random.Generator
    ) -> Futures:
        """Simulate a catalog for each row of the `values` that `draw` names."""
        return simulate_futures(self, values, draw, scenario, rng)

    def record(
        self, theta: FloatArray, catalog: Catalog, rng: np.random.Generator | None = None
    ) -> Catalog:
        """Keep the events of a complete catalog that this model's network would have recorded.

        `rng` decides those on a soft edge; without it they are decided the same way every time.
        """
        rng = rng or np.random.default_rng(0)
        seen, inside = np.ones(len(catalog), dtype=bool), self.in_region(catalog)
        for part in self.detection:
            seen &= part.sees(self.named(theta), catalog, inside, rng)
        return catalog if seen.all() else catalog.subset(seen)

    def settings(self) -> dict[str, Any]:
        """Return the keyword arguments, as JSON values, from which `make_model` rebuilds it."""
        settings = {key: value for part in self.parts for key, value in part.settings().items()}
        usual = []
        with suppress(InputError):  # a model that was put together by hand may match no preset
            usual = _by_slot([find_part(name) for name in part_names(self.name, settings)])
        if others := [part.part_name for part in self.parts if type(part) not in usual]:
            settings["parts"] = others
        return settings | {"fixed": dict(self.fixed)}

    def settings_to_refit(self) -> dict[str, Any]:
        """Return the settings for other events, without what was estimated from these alone."""
        settings = self.settings()
        settings.pop("declustering", None)
        named = settings.get("parts", [])  # two files may use one name, so the classes are passed
        settings["parts"] = [type(part) for part in self.parts if part.part_name in named]
        if not self.magnitudes.parameters:
            settings.pop("b", None)
        if self.background.needs_curve:
            settings["smooth_background"] = True
            settings["fixed"].pop("roughness", None)
        return settings


def make_model(name: str, **settings: Any) -> Model:
    """Build a named model with its settings. docs/models.md describes them all.

    Args:
        name: `etas`, `helmstetter`, `etasi`, `exponential`, `spacetime`, `spacetime-etasi`,
            `regional`, `reasenberg-jones` or `sequence`.
        **settings: Every model takes those below, and the attributes of `Threshold`. A model in
            space also takes the attributes of `Spread` and `BackgroundMap`.

    Keyword Args:
        fixed: Parameters that are not fitted, with their values. alpha's may be `"b"`, for b ln 10.
        taper: Whether to multiply the Omori law by exp(-lag / tau).
        longest_lag: The days after which an event stops triggering.
        forcing: A series of rates per day that the background follows, or a file that holds it.
        smooth_background: Whether the background may change smoothly in time.
        detection: How events are lost: `complete`, `blind-time`, `threshold`, or `auto`, which
            lets a fit choose among those three.
        parts: A list of your own parts, each as its class, its name, or `FILE.py:Name`. Each takes
            the place of the model's part of the same kind, and its fields are settings too.
    """
    fixed = settings.pop("fixed", None) or {}
    own = settings.pop("parts", None) or []
    kinds = [find_part(each) for each in part_names(name, settings)]
    chosen = [kind for kind in kinds if kind.part_name not in MODELS[name]]
    kinds += [_own_kind(each, chosen) for each in (own if isinstance(own, list | tuple) else [own])]
    parts = _build_parts(name, _by_slot(kinds), settings)
    by_slot: dict[str, Any] = {part.slot: part for part in parts}
    losses = [by_slot.pop(slot) for slot in ("threshold", "network") if slot in by_slot]
    by_slot["extra_terms"] = tuple(part for part in parts if part.slot == "extra_terms")
    model_class = find_model(model_kind({part.part_name: part.slot for part in parts}))
    return model_class(name, detection=tuple(losses), **by_slot).fixing(fixed)


def as_model(given: Model | str) -> Model:
    if not isinstance(given, Model | str):
        raise InputError(
            f"a model is a name such as 'etas', or comes from make_model, and is not {given!r}"
        )
    return make_model(given) if isinstance(given, str) else given


def _own_kind(given: Any, chosen: list[Any]) -> Any:
    """Find a part's class, and refuse it if it would displace one `chosen` by a setting."""
    kind = load_part(given) if isinstance(given, str) else given
    if not (isinstance(kind, type) and issubclass(kind, Part) and hasattr(kind, "slot")):
        raise InputError(f"parts takes the classes of parts or their names, not {given!r}")
    for other in chosen:
        if other.slot == kind.slot != "magnitudes" and not issubclass(kind, other):
            raise InputError(
                f"{kind.part_name} cannot be combined with the option that chooses "
                f"{other.part_name}, because both are a model's {kind.slot}"
            )
    register(kind)  # in case another class of its name has been defined since
    return kind


def _by_slot(kinds: Sequence[Any]) -> list[Any]:
    """Keep the last class in each slot, and every extra term."""
    return list(
        {kind if kind.slot == "extra_terms" else kind.slot: kind for kind in kinds}.values()
    )


def _build_parts(name: str, kinds: list[Any], settings: dict[str, Any]) -> list[Part]:
    """Give each part the settings that are its fields, and refuse any that are left over."""
    unused = {key: value for key, value in settings.items() if key not in SWITCHES or is_on(value)}
    parts = []
    # A fitted network takes `mainshocks_above` before a known threshold can.
    for kind in sorted(kinds, key=lambda kind: kind.slot != "network"):
        keys = {each.name for each in fields(kind)}
        own = {key: unused.pop(key) for key in keys & unused.keys()}
        if "unrecorded_triggers" in keys & settings.keys():  # those two share this one
            own["unrecorded_triggers"] = settings["unrecorded_triggers"]
        if issubclass(kind, FittedMagnitudes) and own.get("b") is not None:
            raise InputError(f"b is a parameter of the {name} model, so fix it and do not set it")
        try:
            parts.append(kind(**own))
        except TypeError as error:
            texts = [f"{key} is the text {own[key]!r}" for key in own if isinstance(own[key], str)]
            causes = "; ".join([str(error), *sorted(texts)])
            raise InputError(
                f"the settings do not suit the part {kind.part_name}: {causes}"
            ) from error
    if left_over := sorted(unused.keys() - {"taper", "detection", "unrecorded_triggers"}):
        key = left_over[0]
        if any(key in find_part(part).__dataclass_fields__ for part in ("BackgroundMap", "Spread")):
            raise InputError(f"{key} belongs to the space-time models, not to {name}")
        raise InputError(f"the {name} model has no setting {key}")
    return parts
