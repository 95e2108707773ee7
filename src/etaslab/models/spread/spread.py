"""The part that says where events are counted, and how their aftershocks spread."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from scipy.spatial import KDTree

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant, parse_instant
from etaslab.catalog.region import Region
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.findings import Finding, warning
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Columns, Parameter, Part, Values
from etaslab.models.spread.kernel import UNLIMITED
from etaslab.models.spread.plane import Plane, coordinates, region_around
from etaslab.models.spread.rounding import coarse_step, dithered
from etaslab.models.spread.ruptures import SCALING, Rupture, estimate_rupture, rupture_length
from etaslab.models.spread.sources import Sources, sources_with_ruptures
from etaslab.numerics.autodiff import Value


@dataclass(frozen=True, eq=False)
class Spread(Part):
    """f = (q - 1) / s (1 + (2 l r + pi r^2) / s)^-q, with s = D exp(gamma (m - m0)) (Grimm 2022).

    r is the distance to the event's rupture of length l, or to its epicentre, where l = 0.

    Attributes:
        region: A box as `(west, east, south, north)`, GeoJSON, or a shapely polygon; by default a
            box round the window's events.
        ruptures: Mappings with a `time` and a `strike`, and if known a `length` and a `position`.
        anisotropic_above: From this magnitude up, an event without a given rupture gets one: in a
            fit from its first `rupture_hours` of aftershocks, in a simulation at a random strike.
        faulting: `any` or `strike-slip`, for the length that a magnitude implies.
        radius, radius_lengths: An event triggers no further away than the larger of so many
            kilometres and so many rupture lengths.
        rounding: Epicentres are dithered within steps of so many degrees. By default a fit sets it
            if many coincide.
    """

    region: Region | dict[str, Any] | None = None
    ruptures: tuple[dict[str, Any], ...] = ()
    anisotropic_above: float | None = None
    rupture_hours: float = 3.0
    faulting: str = "any"
    radius: float | None = None
    radius_lengths: float | None = None
    rounding: float | None = None

    slot = "spread"
    parameters: ClassVar[tuple[Parameter, ...]] = (
        Parameter("D", "km^2"),
        Parameter("gamma", "1/magnitude", minimum=-math.inf),
        Parameter("q", minimum=1.0),
    )

    def __post_init__(self) -> None:
        for name in ("radius", "radius_lengths"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise InputError(f"{name} must be positive and finite, not {value:g}")
        if not (0 <= self.rupture_hours < math.inf and math.isfinite(self.anisotropic_above or 0)):
            raise InputError("rupture_hours must be at least 0, and anisotropic_above finite")
        if not 0 <= (self.rounding or 0) <= 1:
            raise InputError(f"rounding must be from 0 to 1 degree, not {self.rounding:g}")
        if self.faulting not in SCALING:
            raise InputError(f"faulting must be {' or '.join(SCALING)}, not {self.faulting}")

    def settings(self) -> dict[str, Any]:
        is_json = self.region is None or isinstance(self.region, dict)
        region = self.region if is_json else Region.of(self.region).to_geojson()
        return super().settings() | {"region": region, "ruptures": list(self.ruptures)}

    @property
    def needs_declustering(self) -> bool:
        """Whether it holds a background's map of its own, which a fit has yet to estimate."""
        return False

    def area(self, values: Values, excess: FloatArray) -> Value:
        """Return s in square kilometres, for magnitudes `excess` above m0."""
        return values["D"] * np.exp(values["gamma"] * excess)

    def weak_priors(self, window: Window) -> dict[str, str]:
        return {"D": "lognormal(1.5, 3)", "gamma": "uniform(-2, 5)", "q": "uniform(1, 6)"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        area = self.plane.polygon.area
        gamma, q = Axis(-3.0, 6.0, "linear"), Axis(1.001, 20.0)
        return {"D": Axis(1e-12 * area, 10 * area), "gamma": gamma, "q": q}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        """The guesses make kernels about as wide as the gaps between epicentres."""
        places = np.unique(self.locate(data.window.events), axis=0)
        gap = np.median(KDTree(places).query(places, [2])[0])
        area = min(np.pi * gap**2, self.plane.polygon.area)
        return [{"D": factor * area, "gamma": 0.8, "q": 1.7} for factor in (2, 0.3)]

    def with_region_and_ruptures(self, window: Window) -> Self:
        """Take from this window the region and the ruptures that were not given."""
        events = window.events
        for rupture in self.given_ruptures:
            time = parse_instant(rupture.time, events.dated, "a rupture's time")
            within = len(events) and events.time[0] <= time <= window.end
            if within and rupture.event_in(events) is None:
                shown = format_instant(time, events.dated)
                raise InputError(f"no event of at least m0 is within a minute of rupture {shown}")
        placed = replace(self, region=self.region or region_around(events))
        ruptures = (*self.ruptures, *map(asdict, placed.estimate_ruptures(events)))
        return replace(placed, ruptures=ruptures, rupture_hours=0.0)

    def for_fitting(self, events: Catalog) -> Self:
        return replace(self, rounding=coarse_step(events)) if self.rounding is None else self

    def warnings(self, draws: Values, window: Window) -> list[Finding]:
        if not self.rounding:
            return []
        sentence = (
            f"epicentres are rounded to {self.rounding:.3g} degrees and many coincide, so they "
            "were dithered within that step. Both blur the kernel, so D is too large"
        )
        return [warning("rounded-places", sentence, "use finer epicentres if the agency has them")]

    def locate(self, events: Catalog) -> FloatArray:
        return self.plane.to_km(*dithered(events, self.rounding or 0.0))

    def imposed_places(self, imposed: Catalog) -> Columns:
        """Events without coordinates are put in the middle of the region."""
        if "longitude" in imposed.columns:
            longitude, latitude = coordinates(imposed)
        else:
            polygon = self.plane.polygon
            is_inside = polygon.contains(polygon.centroid)
            middle = polygon.centroid if is_inside else polygon.point_on_surface()
            points = np.tile(middle.coords[0], (len(imposed), 1))
            longitude, latitude = self.plane.to_degrees(points)
        return {"longitude": longitude, "latitude": latitude}

    def in_region(self, events: Catalog) -> BoolArray:
        return self.plane.region.contains(*coordinates(events))

    @cached_property
    def plane(self) -> Plane:
        if self.region is None:
            raise InputError("the space-time model needs a region here; give --box or --region")
        return Plane(Region.of(self.region))

    @cached_property
    def given_ruptures(self) -> list[Rupture]:
        try:
            return [Rupture(**each) for each in self.ruptures]
        except TypeError:
            raise InputError(
                "a rupture has a time and a strike, and may have a length and a position"
            ) from None

    def lacking_ruptures(self, events: Catalog) -> list[int]:
        """List the events that are large enough for a rupture, and were given none."""
        if self.anisotropic_above is None:
            return []
        given = {rupture.event_in(events) for rupture in self.given_ruptures}
        large = np.flatnonzero(events.magnitude >= self.anisotropic_above)
        return [int(i) for i in large if i not in given]

    def estimate_ruptures(self, events: Catalog) -> list[Rupture]:
        points = self.plane.locate(events)
        found = (
            estimate_rupture(events, points, i, self.plane, self.rupture_hours, self.faulting)
            for i in self.lacking_ruptures(events)
        )
        return [rupture for rupture in found if rupture]

    def sources(self, events: Catalog, points: FloatArray, ruptures: list[Rupture]) -> Sources:
        lengths = (self.radius_lengths or 0.0) * rupture_length(events.magnitude, self.faulting)
        radius = np.maximum(lengths, self.radius or 0.0)
        radius[radius == 0] = UNLIMITED
        return sources_with_ruptures(events, points, radius, ruptures, self.plane, self.faulting)
