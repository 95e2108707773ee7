"""Where a sequence's shocks were, as the public would say it, and whether the sea is near."""

import math

import numpy as np

from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.catalog.atlas import Town, island_at, km_to_sea, landmarks
from etaslab.catalog.distances import Place, place_of, to_degrees
from etaslab.plots.advisory.agency import Agency

DIRECTIONS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
# By magnitude, the km from the sea within which KOERI's decision matrix first issues a message.
TSUNAMI_KM = {6.5: 100.0, 6.0: 40.0}
TSUNAMI_DEPTH = 100.0  # km


def in_words(epicentre: Place, agency: Agency) -> str:
    """Place an epicentre by a town and its island, or else by a town or two."""
    words, towns = agency.words, landmarks(epicentre)
    if not towns:
        return ""

    def with_country(place: str, town: Town) -> str:
        if not agency.names_country:
            return place
        return words("in_country", place=place, country=words.country(town.country))

    near, *known = towns
    place = _from_town(near, agency)
    island = island_at(Place(*to_degrees(epicentre, near.east, near.north)))
    if island and island not in near.name:
        place = words("on_island", place=place, island=island)
    place = with_country(place, near)
    for town in known:
        other = _from_town(town, agency)
        other = other if town.country == near.country else with_country(other, town)
        place = words("two_places", first=place, second=other)
    return words("offshore", place=place) if km_to_sea(epicentre, 1.0) == 0 else place


def last_tsunami_source(sequence: Sequence) -> float | None:
    """Return the time of the latest event that was large, shallow and near enough to the sea."""
    events = sequence.events
    depth = events.columns.get("depth", np.zeros(len(events)))
    is_large = events.magnitude >= min(TSUNAMI_KM) - 1e-9
    rows = np.flatnonzero(is_large & (events.time >= sequence.onset) & ~(depth > TSUNAMI_DEPTH))
    for row in reversed(rows.tolist()):
        epicentre = place_of(events, row)
        reach = max(km for least, km in TSUNAMI_KM.items() if events.magnitude[row] >= least - 1e-9)
        if epicentre and km_to_sea(epicentre, reach) <= reach:
            return float(events.time[row])
    return None


def _from_town(town: Town, agency: Agency) -> str:
    words = agency.words
    if town.distance < 2:
        return words("at_town", town=town.name)
    turn = math.atan2(-town.east, -town.north) / (2 * math.pi)
    direction = words(DIRECTIONS[round(8 * turn) % 8])
    return words("from_town", km=words.count(town.distance), direction=direction, town=town.name)
