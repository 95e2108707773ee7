"""Writes california.geojson, the outline of the testing region that config.yml names."""

from pathlib import Path

import shapely
from csep.core.regions import california_relm_region

grid = california_relm_region()
west, south = grid.origins().T
cells = shapely.box(west, south, west + grid.dh, south + grid.dh)
outline = shapely.union_all(cells, grid_size=1e-6)  # rounded, so that neighbouring cells touch
Path("california.geojson").write_text(shapely.to_geojson(outline))
