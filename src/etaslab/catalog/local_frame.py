"""Places in local kilometres, as of a mine or a laboratory.

The rest of the package works in degrees. So such places are laid, true to scale, on a patch of the
Pacific at the equator, which has no earthquakes, coasts or towns of its own.
"""

from typing import Any

import numpy as np

from etaslab.arrays import FloatArray

ORIGIN = -140.0, 0.0  # degrees east and north
KM_PER_DEGREE = 111.3195, 110.5743  # along the equator and across it
REACH = 7.0  # degrees
WRAP = 1000.0  # km; a national grid's far origin is moved by whole steps of this
NOTE = (
    "local places are carried as degrees: x km = 111.3195 (longitude + 140), and y km = 110.5743 "
    "latitude, less any whole thousands"
)


def as_degrees(km: FloatArray, axis: int) -> FloatArray:
    # Neither 0 nor the 500 km of UTM's meridians is near the edge of a step.
    offset = WRAP * np.floor(np.nanmedian(km) / WRAP + 0.25)
    return ORIGIN[axis] + (km - offset) / KM_PER_DEGREE[axis]


def as_km(degrees: Any, axis: int) -> Any:
    return (degrees - ORIGIN[axis]) * KM_PER_DEGREE[axis]


def is_local(longitude: Any, latitude: Any) -> bool:
    return bool(np.all((np.abs(longitude - ORIGIN[0]) < REACH) & (np.abs(latitude) < REACH)))
