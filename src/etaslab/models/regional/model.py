"""`RegionalModel`: the model of a whole region's next days."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from etaslab.arrays import IntArray
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.likelihood.complete import Likelihood
from etaslab.models.likelihood.objective import Estimator
from etaslab.models.presets import REGIONAL
from etaslab.models.protocol import Columns, Part, Scenario, Values
from etaslab.models.regional.cell_shares import Grid, cell_shares
from etaslab.models.regional.likelihood import RegionalLikelihood, RegionalProcess, decluster
from etaslab.models.regional.long_run import RegionalRun
from etaslab.models.regional.simulation import simulate_in_order
from etaslab.models.simulation.branching import Futures
from etaslab.models.spread.model import SpatialModel

# A draw's pass through the past is costly, but a long past leaves the draws much alike.
PAST_EVENTS, FEWEST_DRAWS, MOST_DRAWS = 500_000, 10, 60


@dataclass(frozen=True, repr=False)
class RegionalModel(SpatialModel):
    """rate = gain * (mu + sum of productivity * decay) * the density of places, given the time.

    The gain follows recent surprises and multiplies all the rest. So this is no branching process,
    and it has a likelihood and a simulator of its own, which serve no other part.
    """

    gain: Part | None = None

    default_method = "mle"
    fit_cost = 226.0
    is_branching = False
    adapts = True
    is_sampled = True
    long_run = RegionalRun

    def __post_init__(self) -> None:
        if {part.part_name for part in self.parts} != set(REGIONAL) or self.decay.longest_lag:
            raise InputError(
                "the regional model takes no other background, detection, cut-off or part; its "
                "gain and its delay allow for a changing rate and for missed events"
            )
        super().__post_init__()

    @property
    def parts(self) -> list[Part]:
        *of_times, spread, magnitudes = super().parts
        return [*of_times, *filter(None, [self.gain]), spread, magnitudes]

    @property
    def separate_parameters(self) -> set[str]:
        return self.place_parameters

    def most_draws(self, n_events: int) -> int:
        return int(np.clip(PAST_EVENTS // max(n_events, 1), FEWEST_DRAWS, MOST_DRAWS))

    def steady(self, reach: float) -> Self:
        return self  # its decay has a taper, and takes no cut-off

    def in_own_region(self, simulated: Columns) -> Columns:
        return simulated  # none falls outside, and a mere count has no places

    def cell_shares(self, values: Values, window: Window, grid: Grid) -> Any:
        return cell_shares(self, values, window, grid)

    def likelihood(self, window: Window, threads: int = 1) -> Likelihood:
        return RegionalLikelihood(RegionalProcess(self, self.observe(window), threads))

    def simulate_futures(
        self, values: Values, draw: IntArray, scenario: Scenario, rng: np.random.Generator
    ) -> Futures:
        return simulate_in_order(self, values, draw, scenario, rng)

    def _estimate_map(self, window: Window, estimate: Estimator, threads: int) -> tuple[Self, bool]:
        if not self.needs_declustering:
            return self, True
        return decluster(self, self.observe(window), estimate, threads), True
