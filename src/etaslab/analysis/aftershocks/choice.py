"""Choosing what to forecast: the sequence, its zone, and the completeness of its catalog."""

import math
from dataclasses import replace

import numpy as np

from etaslab.analysis.aftershocks.clusters import (
    Cluster,
    cluster_from,
    expected_next,
    rank_clusters,
)
from etaslab.analysis.aftershocks.sequence import OtherSequence, Sequence, describe
from etaslab.analysis.aftershocks.zone import Zone, follow_events
from etaslab.analysis.forecast.ensemble import YEAR
from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.completeness import choose_m0
from etaslab.catalog.criteria import Selection
from etaslab.catalog.cutoffs import lower_limit
from etaslab.catalog.dates import Instant, parse_instant
from etaslab.catalog.distances import distances, distances_from, has_places, place_of
from etaslab.errors import InputError
from etaslab.findings import note

MINUTE = 1 / 1440
PAST_DAYS = 10 * YEAR
SAME_TIME, SAME_MAGNITUDE = MINUTE / 6, 0.5  # two agencies' records of one event differ by less
NEARBY = 100.0  # km
FEWEST_FOR_M0, MOST_FOR_M0, NEAREST_FOR_M0 = 200, 1000, 20  # events
MOST_OTHERS = 5
# Another sequence is active if so many M3+ are expected of it, or this share of the chosen one's.
ACTIVE_COUNT, ACTIVE_SHARE = 0.05, 0.1


def find_sequence(
    catalog: Catalog,
    mainshock: Instant | None = None,
    now: Instant | None = None,
    radius: float | None = None,
    m0: float | None = None,
) -> Sequence:
    """Choose the mainshock, radius and m0, where not given, from the events up to `now` alone."""
    if radius is not None and not 0 < radius < math.inf:
        raise InputError(f"the radius must be a positive number of kilometres, not {radius:g}")
    if m0 is not None and not math.isfinite(m0):
        raise InputError(f"m0 must be a finite magnitude, not {m0}")
    last = catalog.time.max(initial=-np.inf)
    end = last if now is None else parse_instant(now, catalog.dated, "now")
    known = catalog.subset((catalog.time <= end) & np.isfinite(catalog.magnitude))
    if not len(known):
        raise InputError("the catalog has no event with a magnitude up to the forecast's start")

    ranked = rank_clusters(known, end, MOST_OTHERS + 1)
    if not ranked:
        raise InputError("no event of the catalog's last year has a longitude and a latitude")
    if mainshock is None:
        cluster = ranked[0]
        _check_none_unplaced_outranks(known, cluster, end)
    else:
        cluster = _named_cluster(known, mainshock, ranked, end)
    main, time = cluster.mainshock, known.time[cluster.mainshock]
    if np.isnan(distances(known, main, np.array([main]))).any():
        raise InputError(f"the mainshock, {describe(known, main)}, has no longitude or latitude")
    zone = follow_events(known, cluster) if radius is None else Zone(place_of(known, main), radius)
    away = distances_from(known, zone.centre)
    is_recent = known.time >= time - PAST_DAYS
    if m0 is None:
        m0 = _completeness(known, time, is_recent, away / max(zone.radius, NEARBY))

    in_zone = is_recent & (away <= zone.radius)
    duplicates = in_zone & _second_records(known, main)
    in_zone &= ~duplicates
    notes = [
        f"{describe(known, row)} is left out, as a second record of the mainshock"
        for row in np.flatnonzero(duplicates).tolist()
    ]
    if radius is not None and (n_beyond := np.sum(away[cluster.rows] > radius)):
        notes.append(f"events of this sequence that lie beyond the given radius: {n_beyond:,}")
    if not has_places(known):
        notes.append("the catalog has no places, so all its events are taken to be in the zone")
    if n_unplaced := np.sum(np.isnan(away) & (known.time > time)):
        notes.append(f"later events that have no place are left out: {n_unplaced:,}")
    others = _others(known, ranked, cluster, in_zone | duplicates)
    findings = [*(note("zone", text) for text in notes), *(other.finding for other in others)]
    parent = _parent(known, ranked, cluster)
    if parent:
        sentence = f"the event named follows {describe(parent.mainshock, 0)}"
        remedy = f"{parent.option} forecasts that whole sequence"
        findings.append(note("other-sequence", sentence, remedy))
    circle = Selection(zone=zone.centre and zone.centre._asdict() | {"radius": zone.radius})
    return Sequence(
        events=replace(known.subset(in_zone), selection=known.selection.narrowed(circle)),
        mainshock=int(in_zone[:main].sum()),
        now=end,
        radius=zone.radius,
        m0=m0,
        days_before=min(time - known.time[0], PAST_DAYS),
        findings=tuple(findings),
        centre=zone.centre,
        last_filed=float(known.time[-1]),
        others=others,
        parent=parent,
        was_named=mainshock is not None,
        known=known,
    )


def _check_none_unplaced_outranks(known: Catalog, chosen: Cluster, now: float) -> None:
    """Refuse to pass over a more active sequence just because its mainshock has no place."""
    larger = np.flatnonzero(known.magnitude > known.magnitude[chosen.mainshock])
    unplaced = larger[np.isnan(distances(known, chosen.mainshock, larger))]
    expected = expected_next(known, unplaced, now)
    if expected.max(initial=0.0) > chosen.expected.sum():
        raise InputError(
            f"the mainshock, {describe(known, unplaced[expected.argmax()])}, has no longitude or "
            "latitude; give it a place, or name another with --mainshock"
        )


def _named_cluster(
    known: Catalog, mainshock: Instant, ranked: list[Cluster], now: float
) -> Cluster:
    """Return the sequence of the event that the user named, as ranked if it is among those."""
    event = _named_event(known, mainshock)
    listed = [each for each in ranked if each.mainshock == event]
    return listed[0] if listed else cluster_from(known, event, now)


def _named_event(known: Catalog, mainshock: Instant) -> int:
    """Return the largest event within a minute of that time, or on that day for a bare date."""
    lags = known.time - parse_instant(mainshock, known.dated, "the mainshock's time")
    near = np.abs(lags) <= MINUTE
    if known.dated and len(str(mainshock).strip()) <= len("2019-07-06"):
        near = (lags >= 0) & (lags < 1)
    if not near.any():
        closest = np.abs(lags) <= max(np.abs(lags).min(), 1)
        likely = int(np.where(closest, known.magnitude, -np.inf).argmax())
        raise InputError(
            f"no event up to the forecast's start is within a minute of {mainshock}; "
            f"is the mainshock {describe(known, likely)}?"
        )
    return int(np.where(near, known.magnitude, -np.inf).argmax())


def _second_records(known: Catalog, main: int) -> BoolArray:
    """Mark the events that look like another agency's record of the mainshock."""
    duplicates = np.abs(known.time - known.time[main]) <= SAME_TIME
    duplicates &= known.magnitude >= known.magnitude[main] - SAME_MAGNITUDE
    duplicates[main] = False
    return duplicates


def _others(
    known: Catalog, ranked: list[Cluster], chosen: Cluster, in_zone: BoolArray
) -> tuple[OtherSequence, ...]:
    """Return the active sequences whose chief source of aftershocks is outside the zone."""
    others = []
    for cluster in ranked:
        other = _as_other(known, cluster, chosen)
        is_outside = not in_zone[cluster.rows[cluster.expected.argmax()]]
        is_active = cluster.expected.sum() >= ACTIVE_COUNT or other.activity >= ACTIVE_SHARE
        if is_active and is_outside and chosen.mainshock not in cluster.rows:
            others.append(other)
    return tuple(others[:MOST_OTHERS])


def _parent(known: Catalog, ranked: list[Cluster], chosen: Cluster) -> OtherSequence | None:
    """Return the sequence in which the chosen event is an aftershock, if there is one."""
    for cluster in ranked:
        if cluster.mainshock < chosen.mainshock and chosen.mainshock in cluster.rows:
            return _as_other(known, cluster, chosen)
    return None


def _as_other(known: Catalog, cluster: Cluster, chosen: Cluster) -> OtherSequence:
    activity = cluster.expected.sum() / chosen.expected.sum()
    return OtherSequence(known.subset(np.array([cluster.mainshock])), float(activity))


def _completeness(known: Catalog, time: float, is_recent: BoolArray, away: FloatArray) -> float:
    """Estimate the magnitude of completeness from the latest events, since networks improve.

    Where there are enough, only nearby events are used, and none from the mainshock's first day.
    `away` is each event's distance, as a multiple of the farthest that counts as nearby.
    """
    is_near = away <= 1
    is_calm = (known.time < time) | (known.time > time + 1)
    choices = [is_recent & each for each in (is_near & is_calm, is_near, is_calm)]
    chosen = next((each for each in choices if each.sum() >= FEWEST_FOR_M0), is_recent)
    latest = chosen & (chosen.cumsum() > chosen.sum() - MOST_FOR_M0)
    m0 = choose_m0(known.subset(latest)).m0
    assert m0 is not None
    # Distant events may come from a far better network than any here, as in a global feed.
    calm = np.flatnonzero(is_recent & is_calm)
    nearest = known.magnitude[calm[np.argsort(away[calm])[:NEAREST_FOR_M0]]]
    if not is_near[latest].all() and len(nearest) == NEAREST_FOR_M0 and nearest.min() > m0 + 0.5:
        return lower_limit(nearest)
    return float(m0)
