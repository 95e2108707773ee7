"""Regions of the Earth's surface: polygons in longitude and latitude."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.affinity import translate

from etaslab.arrays import BoolArray, FloatArray
from etaslab.errors import InputError
from etaslab.files import PathLike

EDGE_TOLERANCE = 1e-9  # degrees; keeps a point on an edge inside, although adding 360 rounds it


@dataclass(frozen=True)
class Region:
    """A region is one or more polygons, with edges that are straight in longitude and latitude.

    Attributes:
        geometry: A shapely (multi)polygon. Its longitudes are unwrapped, so a region across
            180 degrees is one piece that runs, say, from 170 to 190.
    """

    geometry: shapely.Polygon | shapely.MultiPolygon

    @classmethod
    def of(cls, given: Any) -> "Region":
        """Take a region, GeoJSON, a shapely polygon, or a box as west, east, south and north."""
        if isinstance(given, Region):
            return given
        if isinstance(given, str) and re.fullmatch(r"( *-?\d+\.?\d* *,){4}", f"{given},"):
            given = [float(each) for each in given.split(",")]
        if isinstance(given, tuple | list | np.ndarray):
            return cls.box(*given) if np.shape(given) == (4,) else cls.polygon(given)
        return cls.from_geojson(getattr(given, "__geo_interface__", given))

    @classmethod
    def box(cls, west: float, east: float, south: float, north: float) -> "Region":
        """Return the box that runs eastward from `west` to `east`, which may cross 180 degrees."""
        _check_coordinates(np.array([[west, south], [east, north]], dtype=float))
        width = east - west if east >= west else (east - west) % 360
        if south >= north or not 0 < width <= 360:
            raise InputError(
                f"west {west:g}, east {east:g}, south {south:g}, north {north:g} is not a box: "
                "south must be below north, and the width between 0 and 360 degrees"
            )
        return cls(shapely.box(west, south, east if east > west else west + width, north))

    @classmethod
    def polygon(cls, lon_lat_pairs: ArrayLike) -> "Region":
        """Return the polygon with these corners. Each edge takes the shorter way round."""
        return cls(_polygon([lon_lat_pairs]))

    @classmethod
    def from_geojson(cls, source: PathLike | Mapping[str, Any]) -> "Region":
        """Return the union of the polygons in a GeoJSON file or mapping."""
        content = source if isinstance(source, Mapping) else _load_json(source)
        try:
            parts = [_polygon(rings) for rings in _polygon_coordinates(content)]
        except (AttributeError, IndexError, KeyError, TypeError) as error:
            raise InputError(f"the region is not valid GeoJSON ({error!r})") from error
        if not parts:
            raise InputError("the region's GeoJSON holds no Polygon or MultiPolygon")
        # Shifting parts by whole turns towards the first rejoins those cut at 180 degrees.
        centre = parts[0].centroid.x
        parts = [translate(part, 360 * round((centre - part.centroid.x) / 360)) for part in parts]
        return cls(shapely.union_all(parts))

    def contains(self, longitude: ArrayLike, latitude: ArrayLike) -> BoolArray:
        """Mark the points inside or on an edge. Longitudes may run from -180 or from 0."""
        padded = self.geometry.buffer(EDGE_TOLERANCE, join_style="mitre")
        shapely.prepare(padded)
        west = padded.bounds[0]
        unwrapped = west + (np.asarray(longitude, dtype=float) - west) % 360
        return np.asarray(shapely.intersects_xy(padded, unwrapped, np.asarray(latitude, float)))

    def pull_inside(
        self, longitude: ArrayLike, latitude: ArrayLike, margin: float
    ) -> tuple[FloatArray, FloatArray]:
        """Return the points, moving any that are not at least `margin` degrees inside to there."""
        core = Region(self.geometry.buffer(-margin, join_style="mitre"))
        x, y = np.array(longitude, dtype=float), np.array(latitude, dtype=float)
        if not core.geometry.is_empty:
            out = ~core.contains(x, y)
            middle = np.mean(self.geometry.bounds[::2])
            turns = 360 * np.rint((middle - x[out]) / 360)
            paths = shapely.shortest_line(core.geometry, shapely.points(x[out] + turns, y[out]))
            nearest = shapely.get_coordinates(paths)[::2]
            x[out], y[out] = nearest[:, 0] - turns, nearest[:, 1]
        return x, y

    def to_geojson(self) -> dict[str, Any]:
        """Return a GeoJSON geometry, with unwrapped longitudes, that `from_geojson` reads back."""
        west, _, east, _ = self.geometry.bounds
        # An edge longer than 180 degrees would be read back as going the other way round.
        geometry = self.geometry.segmentize(180) if east - west > 180 else self.geometry
        return json.loads(json.dumps(shapely.geometry.mapping(geometry)))


def _load_json(path: PathLike) -> Any:
    try:
        return json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read the region {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"the region {path} is not GeoJSON: {error}") from error


def _polygon_coordinates(node: Mapping[str, Any]) -> Iterator[Any]:
    match node["type"]:
        case "Polygon":
            yield node["coordinates"]
        case "MultiPolygon":
            yield from node["coordinates"]
        case "Feature" if node["geometry"]:
            yield from _polygon_coordinates(node["geometry"])
        case "FeatureCollection" | "GeometryCollection":
            for child in node.get("features") or node.get("geometries") or ():
                yield from _polygon_coordinates(child)


def _polygon(rings: list[ArrayLike]) -> shapely.Polygon:
    shell = _ring(rings[0])
    holes = [_ring(ring) for ring in rings[1:]]
    for hole in holes:
        hole[:, 0] -= 360 * np.floor((hole[0, 0] - shell[:, 0].min()) / 360)
    polygon = shapely.Polygon(shell, holes)
    if not polygon.is_valid:
        raise InputError(f"the region is not a valid polygon: {shapely.is_valid_reason(polygon)}")
    return polygon


def _ring(corners: ArrayLike) -> FloatArray:
    try:
        points = np.array(corners, dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[0] < 3 or points.shape[1] < 2:
        raise InputError("a region needs at least three corners, each a longitude and a latitude")
    points = np.vstack([points, points[:1]])[:, :2]
    _check_coordinates(points)
    steps = np.diff(points[:, 0])
    # An edge from -180 to 180 circles the Earth, and is not a jump across the date line.
    turns = np.where((np.abs(steps) > 180) & (np.abs(steps) != 360), -np.rint(steps / 360), 0)
    if turns.sum():
        raise InputError(
            "the region circles a pole, or has an edge longer than 180 degrees; add corners to it"
        )
    points[1:, 0] += 360 * np.cumsum(turns)
    return points[:-1]


def _check_coordinates(points: FloatArray) -> None:
    if not (np.abs(points) <= (720, 90)).all():
        raise InputError(
            "a region's corners must be in degrees, longitude first, with latitudes from -90 to 90"
        )
