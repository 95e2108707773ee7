"""A fit's mean rates on a regular grid of degrees, in events per year and square kilometre."""

import math
from dataclasses import replace

import numpy as np

from etaslab.analysis.forecast.rate_map import CELL, RateMap, grid_over, round_cell
from etaslab.analysis.spatial import spatial_process
from etaslab.arrays import FloatArray
from etaslab.catalog.distances import EARTH_RADIUS
from etaslab.inference.result import Fit
from etaslab.models.regional.cell_shares import Grid

YEAR = 365.25
MOST_CELLS, SAMPLED_CELLS = 160, 40  # along the longer side; shares that are sampled need fewer


def background_grid(fit: Fit) -> RateMap:
    """A model with no background rate of its own spreads the window's mean rate as its map says."""
    grid = _fine_grid(fit)
    rates = _blank(grid)
    if known := fit.model.cell_shares(fit.values, fit.window, grid):
        shares, past = known
        side = math.radians(grid.latitudes[1] - grid.latitudes[0]) * EARTH_RADIUS
        areas = side**2 * np.cos(np.radians(rates.centres[1])) * grid.inside.clip(1e-9)
        counts = fit.n_events * shares.of_map(past) / areas
        return replace(rates, expected=rates.expected + counts * YEAR / fit.window.duration)
    process = spatial_process(fit)
    density = process.background_map.density(_points(fit, rates))
    return _filled(fit, rates, process.background_count(fit.values) * density)


def triggered_grid(fit: Fit) -> RateMap:
    rates = _blank(_fine_grid(fit))
    counts = spatial_process(fit).triggered_density(fit.values, _points(fit, rates))
    return _filled(fit, rates, counts)


def _fine_grid(fit: Fit) -> Grid:
    region = fit.model.target_region
    assert region
    cell = round_cell(region, MOST_CELLS)
    if fit.model.is_sampled:
        cell = max(cell, min(round_cell(region, SAMPLED_CELLS), CELL))
    return grid_over(region, cell)


def _blank(grid: Grid) -> RateMap:
    return RateMap(*grid[:2], np.where(grid.inside > 1e-9, 0.0, np.nan))


def _points(fit: Fit, rates: RateMap) -> FloatArray:
    inside = ~np.isnan(rates.expected)
    return spatial_process(fit).plane.to_km(*(each[inside] for each in rates.centres))


def _filled(fit: Fit, rates: RateMap, counts: FloatArray) -> RateMap:
    values = rates.expected.copy()
    values[~np.isnan(values)] = counts * YEAR / fit.window.duration
    return replace(rates, expected=values)
