"""A sequence of earthquakes, and all that was known of its zone at some time."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from etaslab.analysis.aftershocks.clusters import expected_next
from etaslab.analysis.aftershocks.past_rates import busiest_start, recent_rate, steady_rate
from etaslab.analysis.forecast.ensemble import WEEK
from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.catalog.distances import Place, place_of
from etaslab.findings import Finding, Findings, note, notes_in

DEEPEST = 40.0  # km, of the mainshocks that were learned from
DAMAGING, DOUBLET_GAP = 5.0, 0.3  # a second shock is of this size, or this close to the first
SECOND_SHOCK_SHARE = 0.1  # of the mainshock's aftershocks to come; as of one a unit smaller
LARGEST_IN_SWARM, EVENTS_IN_SWARM = 6.0, 5
LONGEST_LEAD, FEWEST_LEADING = 30.0, 3  # days and events before the mainshock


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
        is_up_to_date: Whether the user says that the catalog has kept up.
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
    is_up_to_date: bool = False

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

    @cached_property
    def onset(self) -> float:
        """When the sequence began: with a burst of earlier events, or else with the mainshock."""
        ages = self._ages_before(self.m0)
        leading = ages[ages <= LONGEST_LEAD]
        usual = recent_rate(ages, self.days_before)
        lead = busiest_start(leading, usual, FEWEST_LEADING)
        return float(self.events.time[np.abs(self.time - self.events.time - lead).argmin()])

    @cached_property
    def so_far(self) -> Catalog:
        """The events since the onset, without the mainshock."""
        is_other = np.arange(len(self.events)) != self.mainshock
        return self.events.subset((self.events.time >= self.onset) & is_other)

    @property
    def largest(self) -> float:
        return float(self.aftershocks.magnitude.max(initial=self.magnitude))

    @property
    def usual_m_max(self) -> float:
        return max(min(self.largest + 1, 9.5), self.largest + 0.2, 7.5)

    @property
    def largest_event(self) -> int:
        """The row of the mainshock, or of a larger event that has come since."""
        return self.mainshock + int(self.events.magnitude[self.mainshock :].argmax())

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

    def n_filed_elsewhere(self, since: float) -> int:
        """Count the catalog's later events outside the zone, which show that its feed is alive."""
        everywhere = self.known or self.events
        return int(np.sum(everywhere.time > since)) - int(np.sum(self.events.time > since))

    def usual_rate(self, m0: float) -> float:
        """Return the zone's daily rate from `m0` up in the years before the mainshock."""
        level = max(m0, self.m0)
        return 10 ** (level - m0) * steady_rate(self._ages_before(level), self.days_before)

    def recent_rate(self, m0: float) -> float:
        """Return that rate, or the higher one of months or years of unrest."""
        level = max(m0, self.m0)
        return 10 ** (level - m0) * recent_rate(self._ages_before(level), self.days_before)

    def _ages_before(self, level: float) -> FloatArray:
        """Return how many days before the mainshock each event from `level` up came."""
        ages = self.time - self.events.time[self.events.magnitude >= level - 1e-9]
        return ages[ages > 0]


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
