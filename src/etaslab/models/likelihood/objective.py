"""`Objective`: all that inference sees of a model and its catalog."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.models.background.constant import Background
from etaslab.models.likelihood.complete import Likelihood
from etaslab.models.protocol import Axis, Values
from etaslab.models.triggering import combine_guesses
from etaslab.models.validation import check_search, check_takes_draws
from etaslab.numerics.autodiff import Value

ALPHA_IF_MANY_LOST = 2.7
MOST_STARTS = 4

Estimator = Callable[[Likelihood], FloatArray]
"""Returns the parameters `theta` at which a background's map or curve is to be estimated next."""


class Objective:
    """The log-likelihood as a function of the free parameters, with ranges and starting values.

    It differs from the log-likelihood that is reported in two ways. The magnitudes' likelihood is
    added whenever b is a parameter, and a background that is a random curve is integrated out.

    Attributes:
        multimodal: Whether there may well be several peaks, of which a sharp one can be low.
        is_costly: Whether one value costs as much as dozens of a plain model's, so that a method
            should spend arithmetic of its own to need fewer.
        is_sampled: Whether it sums over a sample of the pairs, so that a precise top is pointless.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood, self._model, self._data = likelihood, likelihood.model, likelihood.data
        self.names = self._model.free_names
        self.n_events = len(self._data.counted_times)
        self.multimodal = any(part.multimodal for part in self._model.parts)
        self.is_costly = self._model.is_costly
        self.is_sampled = self._model.is_sampled
        self._held: Values = {}
        background: Any = self._model.background
        self._latent = (
            background.latent_curve(self._data) if self._model.has_latent_background else None
        )

    def __call__(self, free: Values) -> Value:
        values, magnitudes = self._model.with_fixed({**self._held, **free}), self._model.magnitudes
        total = self.likelihood.log_likelihood(values)
        if magnitudes.parameters and not self._model.scores_magnitudes:
            # Measured from its highest value, so that the total stays that of the times alone.
            sample = self._data.sample
            total += magnitudes.log_density(values, sample) - magnitudes.highest_log_density(sample)
        if self._latent:
            triggered = self.likelihood.process.triggered_at_events(values)
            correction = self._latent.correction(values, triggered)
            # With lost events it holds only near the curve's own parameters, where it is negative.
            total += np.minimum(correction, 0.0) if self._model.misses_events else correction
        return total

    @property
    def blocks(self) -> list[list[str]]:
        """The free parameters, in groups that each have a term of the log-likelihood to itself."""
        apart = self._model.separate_parameters
        groups = (
            [name for name in self.names if (name in apart) == side] for side in (False, True)
        )
        return [group for group in groups if group]

    def over(self, names: list[str], others: Values) -> "Objective":
        """Return the objective of these parameters alone, with the `others` held fixed."""
        narrowed = copy(self)
        narrowed.names, narrowed._held = names, others
        return narrowed

    def refine_near(self, free: Values, precisely: bool) -> bool:
        """Make any approximate sums accurate near these values. Return whether they changed."""
        return self.likelihood.process.refine_near(
            self._model.with_fixed({**self._held, **free}), precisely
        )

    def axes(self) -> list[Axis]:
        """Return the range and scale on which to search for each free parameter."""
        axes = {
            key: own for part in self._model.parts for key, own in part.axes(self._data).items()
        }
        self._check_covered(axes, "axes")
        for name, axis in axes.items():
            if axis.per and axis.per in self._model.fixed:
                unit = float(self._model.fixed[axis.per])
                axes[name] = replace(
                    axis, lower=axis.lower * unit, upper=axis.upper * unit, per=None
                )
        return [axes[name] for name in self.names]

    def starts(self) -> list[FloatArray]:
        """Return a few starting values for the free parameters, the most promising first."""
        for part in self._model.parts:
            if part.part_name in self._model.own_parts:
                check_search(part, self._data)
        guesses = combine_guesses([part.starts(self._data) for part in self._model.parts])
        if {part.slot for part in self._model.parts if part.multimodal} == {"network"}:
            guesses = _towards_few_and_many_lost(guesses)
        terms = self._model.triggering.terms
        scales = {key + term.suffix for term in terms for key in term.productivity.scaled(1.0)}
        for guess in guesses:
            self._check_covered(guess.keys() | scales, "starts")
        starts = [self.likelihood.start_with_productivity(guess) for guess in guesses]
        if self._model.own_parts:
            self._check_takes_draws(self._model.with_fixed(starts[0]))
        if len(starts) > MOST_STARTS:
            starts = sorted(starts, key=self, reverse=True)[:MOST_STARTS]
        return [np.array([start[name] for name in self.names]) for start in starts]

    def background_at(
        self, theta: FloatArray, rng: np.random.Generator | None = None
    ) -> Background:
        """Return the background with its most probable curve at `theta`, or with a random one."""
        if not self._latent:
            return self._model.background
        values = self._model.named(theta)
        return self._latent.background(
            values, self.likelihood.process.triggered_at_events(values), rng
        )

    def _check_takes_draws(self, values: Values) -> None:
        """Forecasts and a fit's own summary need this, so it is better found out before the fit."""
        model, window = self._model, self._data.window
        count = partial(model.background_count, start=window.start, end=window.end)
        ratio = partial(model.branching_ratio_of, b=1.0, magnitude_range=1.0, horizon=1.0)
        check_takes_draws(count, values, f"{model.background.part_name}.count")
        check_takes_draws(ratio, values, "the productivity")

    def _check_covered(self, given: dict | set, method: str) -> None:
        if missing := [name for name in self.names if name not in given]:
            raise InputError(
                f"the part that has the parameter {missing[0]} omits it from `{method}`"
            )


def _towards_few_and_many_lost(guesses: list[dict[str, float]]) -> list[dict[str, float]]:
    """Choose the guesses for a model that loses events, whose climbs are costly.

    At one peak few are lost, and c is long. At others many are, and c is short, as in the third
    guess. Which of those a climb finds depends on alpha, so that guess gets a high one as well.
    """
    first, *short = guesses[::2]
    steep = [guess | {"alpha": ALPHA_IF_MANY_LOST} for guess in short if "alpha" in guess]
    return [first, *steep, *short]
