"""A sequence of earthquakes, and all that was known of its zone at some time."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from etaslab.analysis.aftershocks.clusters import expected_next
from etaslab.analysis.forecast.ensemble import WEEK, YEAR
from etaslab.arrays import IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.catalog.distances import Place, place_of
from etaslab.findings import Finding, Findings, note, notes_in

DEEPEST = 40.0  # km, of the mainshocks that were learned from
DAMAGING, DOUBLET_GAP = 5.0, 0.3  # a second shock is of this size, or this close to the first
SECOND_SHOCK_SHARE = 0.1  # of the mainshock's aftershocks to come; as of one a unit smaller
LARGEST_IN_SWARM, EVENTS_IN_SWARM = 6.0, 5


class OtherSequence(NamedTuple):
    """A sequence that is also active, but was not chosen for the forecast.

    Attributes:
        mainshock: A catalog of its largest event alone.
        activity: The aftershocks expected of it next, as a share of the chosen sequence's.
    """

    mainshock: Catalog
    activity: float

    @property
    def option(self) -> str:
        time = name_time(self.mainshock.time[0], self.mainshock.dated)
        return f"--mainshock {time.removeprefix('day ')}"

    @property
    def finding(self) -> Finding:
        percent = float(f"{100 * self.activity:.2g}")
        sentence = (
            f"also active, with {percent:,g}% as many aftershocks expected: the sequence of "
            f"{describe_with_place(self.mainshock, 0)}"
        )
        return note("other-sequence", sentence, f"{self.option} picks it")

    def is_fresh(self, now: float) -> bool:
        return bool(now - self.mainshock.time[0] <= 1)

    def to_dict(self) -> dict[str, Any]:
        facts = event_facts(self.mainshock, 0)
        return facts | {"activity": self.activity, "option": self.option}


@dataclass(frozen=True, eq=False)
class Sequence:
    """A mainshock, its zone, and the events known there at some time. `find_sequence` builds one.

    Attributes:
        events: Those in the zone up to `now`, of any size, from ten years before the mainshock.
        mainshock: Its row in `events`. In a swarm that is the largest event.
        radius, centre: Of the zone, in kilometres. A catalog without places has no centre.
        m0: The magnitude from which the catalog is complete in quiet times.
        days_before: How far back the catalog goes from the mainshock, up to ten years.
        findings: What was chosen or noticed, for the user to see.
        last_filed: The time of the last event up to `now` in the whole catalog.
        others: The other active sequences, the most active first.
        parent: The sequence in which a named mainshock is itself an aftershock.
        was_named: Whether the user gave the mainshock.
        known: The whole catalog up to `now`, in the zone or not.
    """

    events: Catalog
    mainshock: int
    now: float
    radius: float
    m0: float
    days_before: float
    findings: Findings = ()
    centre: Place | None = None
    last_filed: float = np.inf
    others: tuple[OtherSequence, ...] = ()
    parent: OtherSequence | None = None
    was_named: bool = False
    known: Catalog | None = field(default=None, repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(notes_in(self.findings))

    @property
    def time(self) -> float:
        return float(self.events.time[self.mainshock])

    @property
    def magnitude(self) -> float:
        return float(self.events.magnitude[self.mainshock])

    @cached_property
    def aftershocks(self) -> Catalog:
        return self.events.subset(self.events.time > self.time)

    @property
    def largest(self) -> float:
        return float(self.aftershocks.magnitude.max(initial=self.magnitude))

    @property
    def place(self) -> dict[str, float]:
        return _place(self.events, self.mainshock)

    @cached_property
    def is_swarm(self) -> bool:
        """A sequence is a swarm if no event stands out as a mainshock does (Mogi 1963).

        That is so if five events within two units of the largest came in the week before it, or if
        five others have come within one unit of it. From M6 up, an event is always a mainshock.
        """
        time, magnitude = self.events.time, self.events.magnitude
        gaps = self.largest - magnitude - 1e-9
        peak = time[(time >= self.time) & (gaps <= 0)][0]
        n_leading = np.sum((gaps <= 2) & (time >= peak - WEEK) & (time < peak))
        n_alike = np.sum((gaps <= 1) & (time >= self.time - WEEK)) - 1
        earlier = self.parent.mainshock.magnitude[0] if self.parent else self.largest
        is_small = max(self.largest, earlier) < LARGEST_IN_SWARM
        return bool(is_small and max(n_leading, n_alike) >= EVENTS_IN_SWARM)

    @cached_property
    def second_shock(self) -> int | None:
        """The row of the large later event from which the most aftershocks are expected, if any."""
        if self.is_swarm:
            return None
        is_large = self.events.magnitude >= min(DAMAGING, self.magnitude - DOUBLET_GAP) - 1e-9
        rows = np.flatnonzero(is_large & (self.events.time > self.time))
        expected = expected_next(self.events, np.append(self.mainshock, rows), self.now)
        if not len(rows) or expected[1:].max() < SECOND_SHOCK_SHARE * expected[0]:
            return None
        return int(rows[expected[1:].argmax()])

    @property
    def shocks(self) -> IntArray:
        """The rows of the mainshock, and of the second shock if there is one."""
        return np.array([row for row in (self.mainshock, self.second_shock) if row is not None])

    @property
    def kind(self) -> str:
        if self.is_swarm:
            return "swarm"
        return "mainshock" if self.second_shock is None else "second shock"

    def usual_rate(self, m0: float) -> float:
        """Return the daily rate from `m0` up before the mainshock, with earlier bursts clipped."""
        level, days = max(m0, self.m0), self.days_before
        before = self.events.time[self.events.magnitude >= level - 1e-9] - self.time
        counts = np.histogram(before[before < 0], max(int(days / 10), 20), (-days - 1e-9, 0))[0]
        # A short past may be largely foreshocks, and one of a few days says nothing of a year.
        steady = np.minimum(counts, np.quantile(counts, 0.9 if days >= YEAR else 0.5) + 1).sum()
        rate = steady * 10 ** (level - m0) / (days if days >= 2 * WEEK else YEAR)
        return float(rate + 0.5 / max(days, YEAR))  # an empty past gives a small rate


def event_facts(catalog: Catalog, event: int) -> dict[str, Any]:
    """Return an event's time, its magnitude, and as much of its place as the catalog has."""
    facts = {"time": format_instant(catalog.time[event], catalog.dated)}
    return facts | {"magnitude": float(catalog.magnitude[event])} | _place(catalog, event)


def describe(catalog: Catalog, event: int) -> str:
    return f"the M{catalog.magnitude[event]:.1f} of {name_time(catalog.time[event], catalog.dated)}"


def describe_with_place(catalog: Catalog, event: int) -> str:
    place = place_of(catalog, event)
    return describe(catalog, event) + (f" at {name_place(place)}" if place else "")


def name_time(day: float, dated: bool) -> str:
    return f"{str(format_instant(day, dated))[:19]}Z" if dated else f"day {day:.10g}"


def name_place(place: Place) -> str:
    east = (place.longitude + 180) % 360 - 180
    north_south = "S" if place.latitude < 0 else "N"
    return f"{abs(place.latitude):.2f} {north_south}, {abs(east):.2f} {'W' if east < 0 else 'E'}"


def plain_count(count: float, digits: int = 2) -> str:
    """Write a count with few significant digits, as in 1,200."""
    rounded = float(f"{count:.{digits}g}")
    return f"{rounded:,.0f}"


def _place(catalog: Catalog, event: int) -> dict[str, float]:
    names = {"longitude", "latitude", "depth"} & set(catalog.columns)
    return {name: float(catalog.columns[name][event]) for name in sorted(names)}
