"""Fits the advisory's sentences to a forecast. The page and its plain-text form both show them."""

from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from etaslab.analysis.aftershocks.hold import WIDELY_FELT
from etaslab.analysis.aftershocks.places import ZoneMap
from etaslab.analysis.aftershocks.result import Aftershocks
from etaslab.analysis.aftershocks.scenarios import AS_USUAL, usual_week
from etaslab.analysis.aftershocks.sequence import DAMAGING
from etaslab.catalog.atlas import landmarks, outlines_near
from etaslab.catalog.dates import parse_instant
from etaslab.catalog.distances import place_of
from etaslab.plots.advisory.agency import Agency
from etaslab.plots.advisory.figures import charted_times, count_figure, map_reach, zone_figure
from etaslab.plots.advisory.setting import in_words, last_tsunami_source

FARTHEST_FOR_LOCAL_TIME = 1000.0  # km from a town
LATER_DAYS, MUCH_LATER_DAYS = 3.0, 60.0
HOUR = 1 / 24
LONGEST_TESTED = 30.0  # days
SAME_CHANCE = 1.15  # two chances are alike if their odds differ by a smaller factor


class Content:
    """Each method gives one piece of the advisory, in the agency's language."""

    def __init__(self, result: Aftershocks, zone: ZoneMap | None, agency: Agency) -> None:
        self.result, self.zone, self.agency, self.words = result, zone, agency, agency.words
        self.sequence = sequence = result.sequence
        self.span = self.words.span(result.forecast.days)
        self.shown = result.shown_magnitudes
        self._largest = sequence.largest_event
        # The event that people have just felt.
        self._latest = self._largest if sequence.second_shock is None else sequence.second_shock
        self._felt = float(sequence.events.magnitude[self._latest])
        epicentre = place_of(sequence.events, self._largest)
        self.towns = landmarks(epicentre) if epicentre else []
        self.time_zone = agency.time_zone
        if not self.time_zone and self.towns and self.towns[0].distance < FARTHEST_FOR_LOCAL_TIME:
            self.time_zone = ZoneInfo(self.towns[0].time_zone)
        self._created = parse_instant(result.provenance["created"], True)
        self._tsunami_source = last_tsunami_source(sequence)
        self.may_raise_tsunami = self._tsunami_source is not None
        place = self._place_of(self._largest)
        self.place = place[:1].upper() + place[1:]

    def marks(self) -> list[str]:
        """Say if this is no page to act on: a draft, an exercise or a replay."""
        result, sequence = self.result, self.sequence
        is_past = self._created > sequence.now + max(result.forecast.days, 1.0)
        applies = {
            "draft": self.agency.is_draft(result),
            "exercise": result.exercise,
            "replay": sequence.events.dated and is_past and not result.exercise,
        }
        return [self.words(name) for name in applies if applies[name]]

    def title(self) -> str:
        words = self.words
        largest = words.magnitude(self.sequence.largest)
        if self.sequence.is_swarm:
            return words("title_swarm", magnitude=largest)
        if self._latest > self._largest:
            return words("title_two", first=largest, second=words.magnitude(self._felt))
        return words("title_one", magnitude=largest)

    def what_happened(self) -> list[str]:
        """Tell of the largest shock, then of a second one, and then of what came before."""
        sequence, words = self.sequence, self.words
        opening = "came_swarm" if sequence.is_swarm else "came_one"
        sentences = [words(opening, **self._facts_of(self._largest))]
        if self._latest > self._largest:
            sentences.append(words("came_then", **self._facts_of(self._latest)))
            if place := self._place_of(self._latest):
                sentences.append(words("came_there", place=place))
        if sequence.parent:
            earlier = sequence.parent.mainshock
            magnitude, when = words.magnitude(earlier.magnitude[0]), self.when(earlier.time[0])
            if earlier.magnitude[0] > sequence.largest:
                sentences.append(words("came_within", magnitude=magnitude, when=when))
        if len(sentences) == 1 and sequence.onset < sequence.events.time[self._largest]:
            phrase = "swarm_began" if sequence.is_swarm else "came_before"
            sentences.append(words(phrase, when=self.when(sequence.onset)))
        age = sequence.now - sequence.events.time[max(self._latest, self._largest)]
        if age >= LATER_DAYS and not sequence.is_swarm:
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
        source = self._tsunami_source
        return source is not None and source > self.sequence.now - LATER_DAYS

    def against_usual(self) -> str:
        """Give the chance of a worrying event, beside the last forecast's and the usual one."""
        words = self.words
        magnitude, chance, usual, times = usual_week(self.sequence, self.result.forecast)
        size = words.magnitude(magnitude, whole=True)
        sentences = [
            words("chance_of", magnitude=size, span=self.span, chance=words.chance(chance))
        ]
        if usual is None or times is None:
            sentences.append(words("usual_unknown"))
        elif times < AS_USUAL:
            sentences.append(words("usual_same"))
        else:
            kind = "usually_week" if self.result.forecast.days == 7 else "usually_span"
            sentences.append(words(kind, chance=words.chance(usual)))
            sentences.append(words("times_usual", times=words.count(times, 1)))
        if (review := self.result.review) and review.chance is not None:
            sentences.append(self._trend(review.chance, chance))
        return " ".join(sentences)

    def scope(self) -> str:
        words = self.words
        circle = [words("scope", km=words.count(self.sequence.radius))] if self.zone else []
        return " ".join([*circle, words("no_eruptions")])

    def advice(self) -> list[str]:
        phrases = ["advice"]
        if self.sequence.is_swarm:
            phrases.append("advice_in_swarm")
        elif self.sequence.largest >= WIDELY_FELT:
            phrases.append("advice_aftershocks")
        return (self.agency.advice or " ".join(map(self.words, phrases))).splitlines()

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
        sequence, size = self.sequence, words.magnitude(magnitude, whole=True)
        n = len(charted_times(sequence, magnitude))
        blanks = {"magnitude": size, "count": words.count(n, 9)}
        if sequence.onset < sequence.time:
            so_far = words("since_onset", **blanks)
        elif n:
            so_far = words("so_far", first=words.magnitude(sequence.magnitude), **blanks)
        else:
            so_far = words("none_so_far", magnitude=size)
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
        large event, but at least an hour and at most the first span. If the catalog may lag, it
        is after an hour.
        """
        sequence = self.sequence
        age = (
            0.0
            if "lag" in self.result.doubts
            else sequence.now - sequence.events.time[self._latest]
        )
        lasts = self.agency.update_days or max(min(age / 2, self.result.forecast.days), HOUR)
        return self.words(
            "validity",
            start=self.when(sequence.now),
            created=self.words.moment(self._created, True, self.time_zone),
            stale=self.when(sequence.now + float(lasts)),
        )

    def basis(self) -> str:
        """Say what the forecast rests on, and claim only the skill that has been measured."""
        result = self.result
        phrases = ["basis_generic" if result.generic else "basis"]
        is_tested = result.larger["days"] <= LONGEST_TESTED
        if result.forecast.assumption:
            phrases.append("basis_forced" if result.fit.model.driver else "basis_smooth")
        elif result.prior and not result.generic and is_tested.any():
            phrases += ["basis_tested"] if is_tested.all() else ["basis_tested", "basis_untested"]
        return " ".join(map(self.words, phrases))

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
            "alternative": words("map_alternative", place=self.place, km=km),
            "caption": words(
                "map_caption", km=km, magnitude=words.magnitude(self.shown[0], whole=True)
            ),
        }

    def chart(self) -> dict[str, str]:
        alternative = f"{self.words('chart_alternative')} {self.counts()}"
        return {"image": count_figure(self.result, self.words), "alternative": alternative}

    def when(self, day: float) -> str:
        return self.words.moment(day, self.sequence.events.dated, self.time_zone)

    def _facts_of(self, event: int) -> dict[str, str]:
        events = self.sequence.events
        magnitude = self.words.magnitude(events.magnitude[event])
        return {"magnitude": magnitude, "when": self.when(events.time[event])}

    def _place_of(self, event: int) -> str:
        epicentre = place_of(self.sequence.events, event)
        return in_words(epicentre, self.agency) if epicentre else ""

    def _trend(self, then: float, now: float) -> str:
        words = self.words
        low, high = sorted([then, now])
        is_alike = high * (1 - low) < SAME_CHANCE * low * (1 - high)
        if is_alike or words.chance(then) == words.chance(now):
            return words("has_stayed")
        return words("has_risen" if now > then else "has_fallen", chance=words.chance(then))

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
