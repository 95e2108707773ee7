"""A mainshock, and all that was known of its zone at some time."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from etaslab.analysis.aftershocks.mainshocks import find_mainshocks, zone_radius
from etaslab.analysis.forecast.ensemble import YEAR
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.completeness import choose_m0
from etaslab.catalog.dates import Instant, format_instant, parse_instant
from etaslab.catalog.distances import Place, distances, has_places, place_of
from etaslab.errors import InputError

SMALLEST, DEEPEST = 5.0, 40.0  # of the mainshocks that are looked for, and that were learned from
MINUTE, WEEK, MONTH = 1 / 1440, 7.0, 30.0
SAME_TIME, SAME_SIZE = MINUTE / 6, 0.5  # two agencies' records of one event differ by less
NEARBY, ENOUGH_EVENTS = 100.0, 200  # km and events, from which a completeness is estimated


@dataclass(frozen=True, eq=False)
class Sequence:
    """Build one with `find_sequence`.

    Attributes:
        events: Those in the zone up to `now`, of any size, from ten years before the mainshock.
        mainshock: Its row in `events`.
        m0: The magnitude from which the catalog is complete in quiet times.
        days_before: How far back the catalog goes from the mainshock, up to ten years.
        notes: What was chosen or noticed, for the user to see.
    """

    events: Catalog
    mainshock: int
    now: float
    radius: float
    m0: float
    days_before: float
    notes: tuple[str, ...] = ()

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
        names = {"longitude", "latitude", "depth"} & set(self.events.columns)
        return {name: float(self.events.columns[name][self.mainshock]) for name in sorted(names)}

    @property
    def centre(self) -> Place | None:
        return place_of(self.events, self.mainshock)

    def usual_rate(self, m0: float) -> float:
        """Events per day from `m0` up before the mainshock, less earlier sequences' bursts."""
        level, days = max(m0, self.m0), self.days_before
        before = self.events.time[self.events.magnitude >= level - 1e-9] - self.time
        counts = np.histogram(before[before < 0], max(int(days / 10), 20), (-days - 1e-9, 0))[0]
        # A short past may be largely foreshocks, and one of a few days says nothing of a year.
        steady = np.minimum(counts, np.quantile(counts, 0.9 if days >= YEAR else 0.5) + 1).sum()
        rate = steady * 10 ** (level - m0) / (days if days >= 2 * WEEK else YEAR)
        return float(rate + 0.5 / max(days, YEAR))  # an empty past gives a small rate


def find_sequence(
    catalog: Catalog,
    mainshock: Instant | None = None,
    now: Instant | None = None,
    radius: float | None = None,
    m0: float | None = None,
) -> Sequence:
    """Choose whatever is not given, from the events up to `now` alone."""
    if radius is not None and not 0 < radius < math.inf:
        raise InputError(f"the radius must be a positive number of kilometres, not {radius:g}")
    if m0 is not None and not math.isfinite(m0):
        raise InputError(f"m0 must be a finite magnitude, not {m0}")
    end = (
        catalog.time.max(initial=-np.inf)
        if now is None
        else parse_instant(now, catalog.dated, "now")
    )
    known = catalog.subset((catalog.time <= end) & np.isfinite(catalog.magnitude))
    if not len(known):
        raise InputError("the catalog has no event with a magnitude up to the forecast's start")
    main, notes = _latest(known) if mainshock is None else (_named(known, mainshock), [])
    time, magnitude = known.time[main], known.magnitude[main]
    away, recent = distances(known, main), known.time >= time - 10 * YEAR
    if np.isnan(away[main]):
        raise InputError(f"the mainshock, {describe(known, main)}, has no longitude or latitude")
    if not has_places(known):
        notes.append("the catalog has no places, so all its events are taken to be in the zone")
    radius = float(zone_radius(magnitude)) if radius is None else radius
    if m0 is None:
        m0 = _completeness(known, main, recent & (away <= max(radius, NEARBY)))
    in_zone = recent & (away <= radius)
    twins = (np.abs(known.time - time) <= SAME_TIME) & (known.magnitude >= magnitude - SAME_SIZE)
    twins[main] = False
    for twin in np.flatnonzero(twins & in_zone).tolist():
        notes.append(f"{describe(known, twin)} is left out, as a second record of the mainshock")
    if n_unplaced := np.sum(np.isnan(away) & (known.time > time)):
        notes.append(f"later events that have no place are left out: {n_unplaced:,}")
    in_zone &= ~twins
    days_before = min(time - known.time[0], 10 * YEAR)
    return Sequence(
        known.subset(in_zone), int(in_zone[:main].sum()), end, radius, m0, days_before, tuple(notes)
    )


def describe(catalog: Catalog, event: int) -> str:
    return f"the M{catalog.magnitude[event]:.1f} of {name_time(catalog.time[event], catalog.dated)}"


def name_time(day: float, dated: bool) -> str:
    return f"{str(format_instant(day, dated))[:19]}Z" if dated else f"day {day:.10g}"


def _latest(known: Catalog) -> tuple[int, list[str]]:
    """The last shallow mainshock from M5 up within two years, or else that time's largest event.

    An old one gives way to this week's largest such event outside its zone, which it would miss.
    """
    ages = known.time[-1] - known.time
    mainshocks = find_mainshocks(known, SMALLEST, since=known.time[-1] - 2 * YEAR)
    if not mainshocks:
        return int(np.where(ages <= 2 * YEAR, known.magnitude, -np.inf).argmax()), []
    shallow = ~(known.columns.get("depth", np.zeros(len(known))) > DEEPEST)
    latest = main = ([each for each in mainshocks if shallow[each]] or mainshocks)[-1]

    def outside(event: int) -> np.ndarray:
        away = distances(known, event) > zone_radius(known.magnitude[event])
        return away & (known.magnitude >= SMALLEST - 1e-9)

    def largest(chosen: np.ndarray) -> list[int]:
        return [int(np.where(chosen, known.magnitude, -np.inf).argmax())] if chosen.any() else []

    if ages[latest] > MONTH and (fresh := largest(outside(latest) & shallow & (ages <= WEEK))):
        main = fresh[0]
    rivals = largest(outside(main) & ((ages <= MONTH) | (ages < ages[main])))
    others = dict.fromkeys([*rivals, *largest(outside(main) & (ages <= WEEK)), latest])
    listed = " or ".join(describe(known, each) for each in others if each != main)
    return main, [f"--mainshock can name another, such as {listed}"] if listed else []


def _named(known: Catalog, mainshock: Instant) -> int:
    """The largest event within a minute of that time, or on that day if it is a bare date."""
    lags = known.time - parse_instant(mainshock, known.dated, "the mainshock's time")
    near = np.abs(lags) <= MINUTE
    if known.dated and len(str(mainshock).strip()) <= len("2019-07-06"):
        near = (lags >= 0) & (lags < 1)
    if not near.any():
        likely = int(
            np.where(np.abs(lags) <= max(np.abs(lags).min(), 1), known.magnitude, -9).argmax()
        )
        raise InputError(
            f"no event up to the forecast's start is within a minute of {mainshock}; "
            f"is the mainshock {describe(known, likely)}?"
        )
    return int(np.where(near, known.magnitude, -np.inf).argmax())


def _completeness(known: Catalog, main: int, nearby: np.ndarray) -> float:
    """Of the events nearby, or of all where those are few; if possible without the first day's."""
    lags = known.time - known.time[main]
    calm = (lags < 0) | (lags > 1)
    choices = (nearby & calm, nearby, calm)
    chosen = next((each for each in choices if each.sum() >= ENOUGH_EVENTS), np.isfinite(lags))
    m0 = choose_m0(known.subset(chosen)).m0
    assert m0 is not None
    return float(m0)
