"""What code outside `models` may ask about a model, so that it never has to look at the parts."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant
from etaslab.catalog.window import Window, checked_window, select_window
from etaslab.findings import Finding, as_findings
from etaslab.models.background.constant import Background
from etaslab.models.decay.omori import Omori
from etaslab.models.parts import TIE, Parts
from etaslab.models.productivity.productivity import Productivity
from etaslab.models.protocol import Columns, Values
from etaslab.models.registry import BUILT_IN

if TYPE_CHECKING:
    from etaslab.catalog.region import Region
    from etaslab.catalog.series import RateSeries


class Traits(Parts):
    """A subclass of `Model` overrides what is not true of it.

    Attributes:
        default_method: The method of a fit that names none.
        fit_cost: About how many times as long as plain ETAS a fit takes, with no detection.
        is_branching: Whether each event has aftershocks of its own, whatever else happens.
        adapts: Whether the rate itself follows lulls, bursts and lost events.
        is_sampled: Whether a fit sums over a sample of the pairs, so has no precise maximum.
    """

    default_method: ClassVar[str] = "exact"
    fit_cost: ClassVar[float] = 1.0
    is_branching: ClassVar[bool] = True
    adapts: ClassVar[bool] = False
    is_sampled: ClassVar[bool] = False

    @property
    def separate_parameters(self) -> set[str]:
        """The parameters that have a term of the log-likelihood to themselves."""
        return set()

    def most_draws(self, n_events: int) -> int | None:
        """How many draws a forecast from so many events can afford, if that is few."""
        return None

    def in_own_region(self, simulated: Columns) -> Columns:
        """Keep the simulated events that fall in the region."""
        return simulated

    def cell_shares(self, values: Values, window: Window, grid: Any) -> Any:
        """Prepare the density of places on a grid, or return None if it must be simulated."""
        return None

    @property
    def has_places(self) -> bool:
        return self.spread is not None

    @property
    def target_region(self) -> "Region | None":
        """The region in which events are counted, or None if events have no places."""
        return self.spread.plane.region if self.spread else None

    def counted_among(self, events: Catalog) -> Catalog:
        """Leave out the events outside the region, if the model was given one."""
        has_region = self.spread is not None and self.spread.region is not None
        return events.subset(self.in_region(events)) if has_region else events

    def window_of(
        self,
        catalog: Catalog,
        m0: float | None = None,
        start: Instant | None = None,
        end: Instant | None = None,
        history: bool = True,
    ) -> Window:
        """Select the events to fit. If magnitudes matter, m0 is by default their completeness."""
        if not self.needs_magnitudes:
            return select_window(catalog, m0, start, end, history=history)
        return checked_window(catalog, m0, start, end, history, self.counted_among(catalog))

    def placed(self, events: Catalog) -> Catalog:
        """Keep only what the model uses. In space, an event with no place is put in the middle."""
        places = self.spread.imposed_places(events) if self.spread else {}
        return Catalog(events.time, events.magnitude, places, dated=events.dated)

    @property
    def misses_events(self) -> bool:
        return bool(self.detection)

    @property
    def is_costly(self) -> bool:
        """Whether its detection makes a likelihood cost as much as dozens of plain ones."""
        return any(part.is_costly for part in self.detection)

    @property
    def has_averaged_rate(self) -> bool:
        """Whether the recorded rate is a mean over recent events, and not given the actual ones.

        The time-rescaling theorem does not hold for such a rate.
        """
        return any(part.averages for part in self.detection)

    @property
    def background_varies(self) -> bool:
        return self.background.varies

    @property
    def has_latent_background(self) -> bool:
        """Whether the background is a random curve, over which a fit integrates."""
        return self.background.needs_curve and self.background.varies

    @property
    def needs_declustering(self) -> bool:
        """Whether the background's map has yet to be estimated from a catalog."""
        return any(part and part.needs_declustering for part in (self.map, self.spread))

    @property
    def needs_bandwidth(self) -> bool:
        """Whether a fit will smooth the background events into a map."""
        return bool(self.map and self.map.needs_declustering)

    @property
    def has_estimated_map(self) -> bool:
        """Whether a fit took the background's map from the events, with no count of parameters."""
        return bool(self.map and self.map.is_estimated) or not self.is_branching

    @property
    def driver(self) -> "RateSeries | None":
        """The known series, such as an injection rate, that the background follows."""
        return self.background.driver

    @property
    def is_temporal_etas(self) -> bool:
        """Whether the true rate is that of Naylor et al. (2023), with mu, K, alpha, c and p."""
        return self.has_etas_triggering and self.background == Background()

    @property
    def has_etas_triggering(self) -> bool:
        """Whether the triggering is K exp(alpha (m - m0)) (1 + t/c)^-p, and nothing else."""
        is_ogatas = self.productivity == Productivity() and self.decay == Omori()
        return is_ogatas and not (self.spread or self.extra_terms)

    @property
    def productivity_parameter(self) -> str:
        """The name of the parameter that does most to set the number of aftershocks."""
        return self.productivity.parameters[0].name

    def productivity_growth(self, values: Values) -> float:
        """Return the rise in log(productivity) for each unit of magnitude."""
        return float(self.productivity.growth(values))

    @property
    def own_event_times(self) -> list[float]:
        return self.productivity.own_event_times

    def direct_aftershocks(
        self, values: Values, time: float, excess: float, days: float
    ) -> FloatArray:
        """Return by draw how many an event `excess` above m0 has within so many days, anywhere."""
        size = np.size(values[self.productivity_parameter])
        times, excesses = np.full(size, time), np.full(size, excess)
        productivities = self.triggering.productivities(values, times, excesses)
        return self.triggering.offspring(
            values, productivities, *self.triggering.lags(times, time, time + days)
        )

    @property
    def detection_parameters(self) -> set[str]:
        return {each.name for part in self.detection for each in part.parameters}

    @property
    def rate_parameters(self) -> set[str]:
        """Those of the background and of the triggering in time."""
        parts = self.background, self.productivity, self.decay, *self.extra_terms
        return {each.name for part in parts for each in part.parameters} - {"roughness"}

    @property
    def rate_depends_on_b(self) -> bool:
        is_tied = self.fixed.get("alpha") == TIE or "b" in self.productivity.borrows
        return is_tied or self.misses_events

    @property
    def place_parameters(self) -> set[str]:
        return {each.name for each in self.spread.parameters} if self.spread else set()

    @property
    def proportional_parameter(self) -> str | None:
        """The name of the parameter to which all triggering is proportional, if there is one."""
        name = self.productivity_parameter
        is_proportional = self.productivity.scaled(2.0) == {name: 2.0} and not self.extra_terms
        return name if is_proportional else None

    @property
    def own_parts(self) -> list[str]:
        """The names of the parts that a user has written."""
        return [part.part_name for part in self.parts if part.part_name not in BUILT_IN]

    def fit_findings(self, draws: Values, window: Window) -> list[Finding]:
        """Say what a user should know of a fit to this window that gave these draws."""
        return as_findings(each for part in self.parts for each in part.warnings(draws, window))

    def forecast_assumption(self, start: float, end: float) -> str:
        """Say what is assumed of the background between two times after the fit, if anything."""
        return self.background.assumption(start, end)
