import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from etaslab import Catalog, InputError
from etaslab.catalog.region import Region
from etaslab.catalog.selection import select_events

CATALOG = Catalog(
    [0, 1, 2, 3],
    [2, 3, 4, 5],
    {"longitude": [179, -179, 181, 0], "latitude": [0, 5, 6, 0], "depth": [1, 5, float("nan"), 9]},
    dated=True,
)


def square(west, south, side):
    return [(west, south), (west + side, south), (west + side, south + side), (west, south + side)]


@pytest.mark.parametrize(
    ("limits", "days"),
    [
        ({"start": "1970-01-02", "end": "1970-01-03"}, [1, 2]),
        ({"min_magnitude": 3, "max_magnitude": 4}, [1, 2]),
        ({"min_depth": 5}, [1, 3]),
        ({"region": Region.box(170, -170, -5, 5)}, [0, 1]),
        ({"region": Region.box(-170, 170, -5, 5)}, [3]),
    ],
)
def test_limits_are_inclusive(limits, days):
    assert select_events(CATALOG, **limits).time.tolist() == days


def test_selecting_by_what_the_catalog_lacks():
    with pytest.raises(InputError, match="--columns depth=NAME"):
        select_events(Catalog([0], [3]), max_depth=10)


def test_a_hole_across_180_degrees():
    shell = [(170, 0), (-170, 0), (-170, 20), (170, 20)]
    region = Region.from_geojson({"type": "Polygon", "coordinates": [shell, square(-178, 5, 4)]})
    assert region.contains([175, -176, -178, 0], [7] * 4).tolist() == [True, False, True, False]


def test_parts_cut_at_180_degrees_are_rejoined():
    parts = [[square(170, 0, 10)], [square(-180, 0, 10)]]
    region = Region.from_geojson({"type": "MultiPolygon", "coordinates": parts})
    assert region.geometry.equals(Region.box(170, -170, 0, 10).geometry)


@given(st.floats(-180, 180), st.floats(0.1, 359))
def test_a_box_holds_its_corners_after_a_trip_through_geojson(west, width):
    east = (west + width + 180) % 360 - 180
    region = Region.from_geojson(Region.box(west, east, -1, 1).to_geojson())
    assert region.contains([west, east, west - 0.5], [-1, 1, 0]).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("corners", "message"),
    [
        ([(0, 0), (1, 1)], "three corners"),
        ([(0, 0), (1, 1), (1, 0), (0, 1)], "Self-intersection"),
        (square(35, 135, 1), "longitude first"),
    ],
)
def test_bad_polygons(corners, message):
    with pytest.raises(InputError, match=message):
        Region.polygon(corners)


def test_points_are_pulled_inside_a_region_across_180_degrees():
    x, y = Region.box(170, -170, 0, 10).pull_inside([-170, 175, -175], [5, 10.001, 5], 0.01)
    np.testing.assert_allclose([x, y], [[-170.01, 175, -175], [5, 9.99, 5]])
