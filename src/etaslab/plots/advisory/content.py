"""Fits the advisory's sentences to a forecast. The page and its plain-text form both show them."""

import math
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from etaslab.analysis.aftershocks.places import ZoneMap
from etaslab.analysis.aftershocks.result import Aftershocks
from etaslab.analysis.aftershocks.scenarios import usual_week
from etaslab.analysis.aftershocks.sequence import DAMAGING
from etaslab.catalog.atlas import Town, is_at_sea, landmarks, outlines_near
from etaslab.catalog.dates import parse_instant
from etaslab.catalog.distances import place_of
from etaslab.plots.advisory.agency import Agency
from etaslab.plots.advisory.figures import count_figure, map_reach, zone_figure

DIRECTIONS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
TSUNAMI_MAGNITUDE, TSUNAMI_DEPTH = 6.5, 100.0  # from this size up, and down to so many km
FARTHEST_FOR_LOCAL_TIME = 1000.0  # km from a town
LATER_DAYS, MUCH_LATER_DAYS = 3.0, 60.0
HOUR = 1 / 24


class Content:
    """Each method gives one piece of the advisory, in the agency's language."""

    def __init__(self, result: Aftershocks, zone: ZoneMap | None, agency: Agency) -> None:
        self.result, self.zone, self.agency, self.words = result, zone, agency, agency.words
        self.sequence = sequence = result.sequence
        self.span = self.words.span(result.forecast.days)
        self.shown = result.shown_magnitudes
        # The event that people have just felt: the second shock, or else the largest.
        later = np.flatnonzero(sequence.events.time >= sequence.time)
        largest = int(later[sequence.events.magnitude[later].argmax()])
        self._event = largest if sequence.second_shock is None else sequence.second_shock
        self._felt = float(sequence.events.magnitude[self._event])
        self._epicentre = place_of(sequence.events, self._event)
        self.towns = landmarks(self._epicentre) if self._epicentre else []
        self.time_zone = agency.time_zone
        if not self.time_zone and self.towns and self.towns[0].distance < FARTHEST_FOR_LOCAL_TIME:
            self.time_zone = ZoneInfo(self.towns[0].time_zone)
        self.is_offshore, self.may_raise_tsunami = self._sea()

    def title(self) -> str:
        sequence, words = self.sequence, self.words
        first, last = (
            words.magnitude(sequence.events.magnitude[row])
            for row in (sequence.mainshock, self._event)
        )
        if sequence.is_swarm:
            return words("title_swarm", magnitude=words.magnitude(sequence.largest))
        if self._event != sequence.mainshock:
            return words("title_two", first=first, second=last)
        return words("title_one", magnitude=first)

    def place(self) -> str:
        """Say where it was from a town or two, or nothing if the catalog has no places."""
        words = self.words
        if not self.towns:
            return ""
        near, *known = self.towns
        place = words(
            "in_country", place=self._from_town(near), country=words.country(near.country)
        )
        for town in known:
            other = self._from_town(town)
            if town.country != near.country:
                other = words("in_country", place=other, country=words.country(town.country))
            place = words("two_places", first=place, second=other)
        place = words("offshore", place=place) if self.is_offshore else place
        if self._event != self.sequence.mainshock and not self.sequence.is_swarm:
            return words("place_of_latest", place=place)
        return place[0].upper() + place[1:]

    def what_happened(self) -> list[str]:
        sequence, words = self.sequence, self.words
        first = {"magnitude": words.magnitude(sequence.magnitude), "when": self.when(sequence.time)}
        time, magnitude = sequence.events.time[self._event], sequence.events.magnitude[self._event]
        last = {"magnitude": words.magnitude(magnitude), "when": self.when(time)}
        if sequence.is_swarm:
            sentences = [words("came_swarm", **last)]
        elif self._event == sequence.mainshock:
            sentences = [words("came_one", **first)]
        else:
            sentences = [words("came_one", **last), words("came_after", **first)]
        age = sequence.now - time
        if age >= LATER_DAYS:
            phrase = "much_later" if age >= MUCH_LATER_DAYS else "later"
            sentences.append(words(phrase, duration=words.duration(age)))
        return sentences

    def doubts(self) -> list[str]:
        depth = self.words.count(np.nan_to_num(self.sequence.place.get("depth", 0.0)))
        return [self.words(f"doubt_{name}", km=depth) for name in self.result.doubts]

    def scenarios(self) -> list[dict[str, str]]:
        words, (fades, similar, larger) = self.words, self.result.scenarios
        chances = words.chances_adding_up([each.probability for each in (fades, similar, larger)])
        assert similar.lowest is not None and similar.below is not None
        lowest, largest = words.magnitude(similar.lowest), words.magnitude(similar.below)
        harm = "fades_may_damage" if similar.lowest > DAMAGING + 0.25 else "fades_may_be_felt"
        kind = "swarm" if self.sequence.is_swarm else "aftershocks"
        # After a smaller second shock, "this size" would be taken to mean that one's.
        named = "_named" if self._felt < self.sequence.largest else ""
        texts = [
            (words(f"fades_{kind}"), f"{words('fades_text', magnitude=lowest)} {words(harm)}"),
            (
                words(f"similar{named}", magnitude=largest),
                words("similar_text", lowest=lowest, largest=largest),
            ),
            (words(f"larger{named}", magnitude=largest), words("larger_text", magnitude=largest)),
        ]
        return [
            {"chance": c, "name": n, "text": t} for c, (n, t) in zip(chances, texts, strict=True)
        ]

    def like_latest(self) -> str:
        """Give the chance of another like a second shock, which the scenarios do not show."""
        words = self.words
        if self._felt >= self.sequence.largest:
            return ""
        chance = self._cell(self.result.forecast.days, self._felt)["chance"]
        return words(
            "chance_of", magnitude=words.magnitude(self._felt), span=self.span, chance=chance
        )

    def leads_with_tsunami(self) -> bool:
        """Tell whether the advice on tsunami is urgent. Later it stands with the other advice."""
        events = self.sequence.events
        is_recent = events.time > self.sequence.now - LATER_DAYS
        largest_recent = events.magnitude[is_recent].max(initial=-np.inf)
        return self.may_raise_tsunami and bool(largest_recent >= TSUNAMI_MAGNITUDE - 1e-9)

    def against_usual(self) -> str:
        words = self.words
        magnitude, chance, usual = usual_week(self.sequence, self.result.forecast)
        now = words(
            "chance_of",
            magnitude=words.magnitude(magnitude, whole=True),
            span=self.span,
            chance=words.chance(chance),
        )
        if usual is None:
            return f"{now} {words('usual_unknown')}"
        if chance < 1.5 * usual:
            return f"{now} {words('usual_same')}"
        kind = "usual_week" if self.result.forecast.days == 7 else "usual_span"
        return (
            f"{now} {words(kind, chance=words.chance(usual), times=words.count(chance / usual, 1))}"
        )

    def advice(self) -> list[str]:
        kind = "advice_swarm" if self.sequence.is_swarm else "advice_aftershocks"
        return (self.agency.advice or f"{self.words('advice')} {self.words(kind)}").splitlines()

    def table(self) -> list[dict[str, Any]]:
        """Give a row for each magnitude shown, with a chance and a likely number for each span."""
        return [
            {
                "name": self.words("row", magnitude=self.words.magnitude(magnitude, whole=True)),
                "cells": [self._cell(days, magnitude) for days in self.result.larger["days"]],
            }
            for magnitude in self.shown
        ]

    def counts(self) -> str:
        """Say how many earthquakes there have been and will be, of the size that is charted."""
        words, magnitude = self.words, self.shown[0]
        n = int(np.sum(self.sequence.aftershocks.magnitude >= magnitude - 1e-9))
        size = words.magnitude(magnitude, whole=True)
        so_far = (
            words(
                "so_far",
                count=words.count(n, 9),
                magnitude=size,
                first=words.magnitude(self.sequence.magnitude),
            )
            if n
            else words("none_so_far", magnitude=size)
        )
        number = self._cell(self.result.forecast.days, magnitude)["number"]
        return f"{so_far} {words('to_come', span=self.span, number=number)}"

    def review(self) -> str:
        words, review = self.words, self.result.review
        if review is None:
            return ""
        expected = words(
            "review",
            duration=words.duration(review.days),
            magnitude=words.magnitude(review.magnitude, whole=True),
            number=self._range(review.low, review.high, digits=9),
            count=words.count(review.observed, 9),
        )
        return f"{expected} {words(f'review_{review.verdict}')}"

    def validity(self) -> str:
        """Say when the forecast starts, when it was made, and when it goes stale.

        Unless the agency says how often it updates, that is after half the time since the last
        large event, but at least an hour and at most the first span.
        """
        sequence = self.sequence
        age = sequence.now - sequence.events.time[self._event]
        lasts = self.agency.update_days or np.clip(
            age / 2, HOUR, max(self.result.forecast.days, HOUR)
        )
        created = parse_instant(self.result.provenance["created"], True)
        return self.words(
            "validity",
            start=self.when(sequence.now),
            created=self.words.moment(created, True, self.time_zone),
            stale=self.when(sequence.now + float(lasts)),
        )

    def basis(self) -> str:
        result, words = self.result, self.words
        learnt = words("basis_generic" if result.generic else "basis")
        if not result.forecast.assumption:
            return f"{learnt} {words('basis_range')}"
        return f"{learnt} {words('basis_forced' if result.fit.model.driver else 'basis_smooth')}"

    def credit(self) -> str:
        made = self.result.provenance
        return self.words(
            "credit", version=made["version"], seed=made["seed"], digest=made["events_digest"][:12]
        )

    def map(self) -> dict[str, str] | None:
        if self.zone is None:
            return None
        words, reach = self.words, map_reach(self.zone, self.towns)
        outlines = outlines_near(self.zone.origin, 1.7 * reach)
        named = [town.name for town in self.towns]
        km = words.count(self.sequence.radius)
        return {
            "image": zone_figure(self.zone, reach, outlines, named, self.shown[0], words),
            "alternative": words("map_alternative", place=self.place(), km=km),
            "caption": words(
                "map_caption", km=km, magnitude=words.magnitude(self.shown[0], whole=True)
            ),
        }

    def chart(self) -> dict[str, str]:
        alternative = f"{self.words('chart_alternative')} {self.counts()}"
        return {"image": count_figure(self.result, self.words), "alternative": alternative}

    def when(self, day: float) -> str:
        return self.words.moment(day, self.sequence.events.dated, self.time_zone)

    def _from_town(self, town: Town) -> str:
        if town.distance < 2:
            return self.words("at_town", town=town.name)
        turn = math.atan2(-town.east, -town.north) / (2 * math.pi)
        direction = self.words(DIRECTIONS[round(8 * turn) % 8])
        return self.words(
            "from_town", km=self.words.count(town.distance), direction=direction, town=town.name
        )

    def _sea(self) -> tuple[bool, bool]:
        """Tell whether the epicentre is at sea, and whether a large shallow rupture is near it."""
        if self._epicentre is None:
            return False, False
        sequence = self.sequence
        reach = min(sequence.radius, 100.0) / 2
        around = np.linspace(0, 2 * np.pi, 24, endpoint=False)
        points = np.vstack([[0, 0], reach * np.column_stack([np.sin(around), np.cos(around)])])
        at_sea = is_at_sea(outlines_near(self._epicentre, 1.5 * reach), points)
        is_deep = sequence.place.get("depth", 0.0) > TSUNAMI_DEPTH
        is_large = sequence.largest >= TSUNAMI_MAGNITUDE - 1e-9 and not is_deep
        return bool(at_sea[0]), bool(is_large and at_sea.any())

    def _cell(self, days: float, magnitude: float) -> dict[str, str]:
        row = self.result.forecast.row(days, magnitude)
        return {
            "chance": self.words.chance(row["probability"]),
            "number": self._range(row["q2.5"], row["q97.5"]),
        }

    def _range(self, low: float, high: float, digits: int = 2) -> str:
        if not high:
            return self.words("none")
        return self.words(
            "range", low=self.words.count(low, digits), high=self.words.count(high, digits)
        )
