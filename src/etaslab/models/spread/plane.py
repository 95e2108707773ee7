"""A target region laid flat, in kilometres."""

from functools import cached_property

import numpy as np
import pyproj
import shapely

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.local_frame import is_local
from etaslab.catalog.region import Region
from etaslab.errors import InputError

LONGEST_EDGE = 0.25  # degrees; a projected edge then departs from its chord by about 10 m
RIM = 12_000.0  # km; the projection ends a little beyond, at the antipode
MARGIN = 0.05  # degrees round the events, when they define the region
LOCAL_MARGIN = 0.05  # of their extent, in a mine or a laboratory


class Plane:
    """Lambert's equal-area projection about the region's centre, so that densities are true."""

    def __init__(self, region: Region) -> None:
        self.region, centre = region, region.geometry.centroid
        self._projection = pyproj.Proj(
            proj="laea", lon_0=centre.x, lat_0=centre.y, ellps="WGS84", units="km"
        )
        self.polygon = self.flatten(region.geometry.segmentize(LONGEST_EDGE))
        if not (self.polygon.is_valid and self.polygon.area > 0):
            raise InputError("the region covers too much of the Earth to be laid flat")
        shapely.prepare(self.polygon)

    def flatten(self, geometry: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(geometry, lambda corners: self.to_km(*corners.T))

    def to_km(self, longitude: FloatArray, latitude: FloatArray) -> FloatArray:
        """Return a row for each point, of its kilometres east and north of the centre."""
        points = np.column_stack(self._projection(longitude, latitude))
        return np.nan_to_num(points, posinf=RIM, neginf=-RIM)

    def to_degrees(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return longitudes and latitudes. Points beyond the projection's rim are put on it."""
        inward = RIM / np.maximum(np.hypot(*points.T), RIM)
        east, north = points.T * inward
        return self._projection(east, north, inverse=True)

    def locate(self, events: Catalog) -> FloatArray:
        return self.to_km(*coordinates(events))

    def contains(self, points: FloatArray) -> BoolArray:
        return shapely.contains_xy(self.polygon, points[..., 0], points[..., 1])

    def heading(self, point: FloatArray, strike: float) -> FloatArray:
        """Return the unit vector `strike` degrees clockwise from true north at `point`."""
        longitude, latitude = self.to_degrees(point[None])
        ahead = pyproj.Geod(ellps="WGS84").fwd(longitude[0], latitude[0], strike, 1000.0)
        step = self.to_km(np.array(ahead[:1]), np.array(ahead[1:2]))[0] - point
        return step / np.hypot(*step)

    def draw_uniform(self, n: int, rng: np.random.Generator) -> FloatArray:
        corners, shares = self._triangles
        chosen = corners[rng.choice(len(shares), n, p=shares)]
        return np.einsum("nk,nkd->nd", rng.dirichlet(np.ones(3), n), chosen)

    @cached_property
    def _triangles(self) -> tuple[FloatArray, FloatArray]:
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(self.polygon))
        areas = shapely.area(triangles)
        return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3], areas / areas.sum()


def coordinates(events: Catalog) -> tuple[FloatArray, FloatArray]:
    """Return the longitudes and latitudes, which every event must have."""
    unknown = np.full(len(events), np.nan)
    longitude, latitude = (
        np.asarray(events.columns.get(name, unknown), float) for name in ("longitude", "latitude")
    )
    if missing := np.count_nonzero(~(np.isfinite(longitude) & (np.abs(latitude) <= 90))):
        raise InputError(
            "a space-time model needs a longitude and a latitude for every event, and "
            f"{missing:,} of {len(events):,} have none. Local metres or kilometres will do, as "
            "with --columns x_m=NAME,y_m=NAME"
        )
    return longitude, latitude


def region_around(events: Catalog) -> Region:
    """Return the narrowest box that holds the events, with a margin."""
    if not len(events):
        raise InputError("there are no events to draw a region round; give one")
    longitude, latitude = coordinates(events)
    around = np.sort(longitude % 360)
    gaps = np.diff(around, append=around[0] + 360)
    west = (around[(gaps.argmax() + 1) % len(around)] + 180) % 360 - 180
    width = 360 - gaps.max()
    if width > 180:
        raise InputError("the events span more than 180 degrees of longitude; give a region")
    margin = MARGIN
    if is_local(longitude, latitude):
        margin = LOCAL_MARGIN * max(width, np.ptp(latitude)) or MARGIN
    south, north = max(latitude.min() - margin, -90), min(latitude.max() + margin, 90)
    return Region.box(west - margin, west + width + margin, south, north)
