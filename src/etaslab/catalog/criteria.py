"""`Selection`: the criteria by which a catalog's events were chosen, as plain data."""

from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Selection:
    """A catalog holds the events within all these limits. A fit stores them for later catalogs.

    Attributes:
        regions: GeoJSON geometries, each of which holds the events.
        zone: The `longitude`, `latitude` and `radius` in km of a circle that holds them.
        min_depth, max_depth: In km.
        max_magnitude: The largest magnitude that was let in.
        magnitude_types: The types of magnitude that were let in, if not all.
        merge_duplicates: Whether rows that seem to be of one earthquake were merged.
        keep: The kinds of row that the reader kept, though it would usually drop them.
    """

    regions: tuple[dict[str, Any], ...] = ()
    zone: dict[str, float] | None = None
    min_depth: float | None = None
    max_depth: float | None = None
    max_magnitude: float | None = None
    keep: tuple[str, ...] = ()
    magnitude_types: tuple[str, ...] = ()
    merge_duplicates: bool | None = None

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Selection":
        lists = "regions", "keep", "magnitude_types"
        return cls(**stored | {name: tuple(stored.get(name, ())) for name in lists})

    @property
    def limits(self) -> dict[str, Any]:
        """The limits that are set, by name."""
        given = {name: value for name, value in vars(self).items() if name != "keep"}
        return {name: value for name, value in given.items() if value not in (None, ())}

    def narrowed(self, other: "Selection") -> "Selection":
        """Return the selection that results from applying `other` after this one."""
        limits = self.limits | other.limits
        limits["regions"] = (*self.regions, *(x for x in other.regions if x not in self.regions))
        for name, tighter in {"min_depth": max, "max_depth": min, "max_magnitude": min}.items():
            if name in self.limits and name in other.limits:
                limits[name] = tighter(self.limits[name], other.limits[name])
        return replace(self, **limits)

    def __str__(self) -> str:
        words = {
            "regions": "in its region",
            "zone": "within {[radius]:.0f} km of its zone's centre",
            "min_depth": "at least {:g} km deep",
            "max_depth": "at most {:g} km deep",
            "max_magnitude": "up to M{:g}",
            "magnitude_types": "with magnitudes of the type {}",
            "merge_duplicates": "with duplicates merged",
        }
        shown = self.limits | {"magnitude_types": " or ".join(self.magnitude_types)}
        return ", ".join(words[name].format(shown[name]) for name in self.limits)
