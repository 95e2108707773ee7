"""`SpatialModel`: a model whose events have places."""

from dataclasses import replace
from typing import Self

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.models.background.declustering import decluster
from etaslab.models.likelihood.objective import Estimator
from etaslab.models.likelihood.process import Process
from etaslab.models.likelihood.spatial_process import SpatialProcess
from etaslab.models.model import Model
from etaslab.models.observations import Observations
from etaslab.models.protocol import Columns, select
from etaslab.models.spread.spread import Spread


class SpatialModel(Model):
    """Background events fall by a map, and aftershocks round their parents."""

    spread: Spread

    fit_cost = 26.0

    def for_fitting(self, events: Catalog) -> Self:
        """Dither epicentres that coincide."""
        return replace(self, spread=self.spread.for_fitting(events))

    def steady(self, reach: float) -> Self:
        return replace(super().steady(reach), spread=replace(self.spread, ruptures=()))

    def in_own_region(self, simulated: Columns) -> Columns:
        region = self.spread.plane.region
        return select(simulated, region.contains(simulated["longitude"], simulated["latitude"]))

    def _process(self, data: Observations, threads: int) -> Process:
        return SpatialProcess(self, data, threads)

    def _with_geometry_from(self, window: Window) -> Self:
        return replace(self, spread=self.spread.with_region_and_ruptures(window))

    def _estimate_map(self, window: Window, estimate: Estimator, threads: int) -> tuple[Self, bool]:
        if not (self.map and self.map.needs_declustering):
            return self, True
        uniform = replace(self, map=type(self.map)("uniform"))
        uniform, _ = uniform._estimate_curve(window, estimate, threads)
        smoothed, converged = decluster(self.map, uniform.likelihood(window, threads), estimate)
        return replace(uniform, map=smoothed), converged
