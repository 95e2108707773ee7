"""Simulates the regional model: the times of each catalog in order, and then their places."""

from functools import lru_cache
from typing import Any

import numpy as np

from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.errors import InputError
from etaslab.models.decay.delayed import step_of
from etaslab.models.parts import Parts
from etaslab.models.protocol import NO_PARENT, Columns, Scenario, Values, select
from etaslab.models.regional.gain import MEMORIES, SurpriseGain
from etaslab.models.regional.placing import place
from etaslab.models.regional.times import Course, Timeline, over_gap
from etaslab.models.spread.plane import Plane, coordinates
from etaslab.numerics.jit import kernel
from etaslab.numerics.recursions import FAINTEST_SOURCE

MAGNITUDES = 30_000  # drawn at once
USUAL_STEPS = 80  # of magnitude above m0


def simulate_in_order(
    model: Parts, values: Values, draw: IntArray, scenario: Scenario, rng: np.random.Generator
) -> tuple[Columns, BoolArray, FloatArray]:
    """Do for the regional model what `simulate_futures` does for the others.

    The gain depends on all that came before, so events cannot be drawn generation by generation.
    All of them fall in the region. A catalog's count stands in for its expected count.
    """
    law, imposed, spread = scenario.magnitudes, scenario.imposed, model.spread
    assert spread
    if law is None or not (imposed.magnitude >= law.m0 - 1e-9).all():
        raise InputError("this model needs m0, and a magnitude from m0 up for every imposed event")
    parts, n_numbered = [], len(imposed)
    for each in np.unique(draw):
        own, catalogs = select(values, each), np.flatnonzero(draw == each)
        events = _draw_times(model, own, len(catalogs), scenario, rng)
        events["parent"] = np.full(len(events["time"]), NO_PARENT)
        if scenario.needs_places:
            events |= place(spread, own, scenario, events, n_numbered, rng)
        parts.append(events | {"catalog_id": catalogs[events["catalog_id"]]})
        n_numbered += len(events["time"])
    events = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    ids, ends = events["catalog_id"], (*scenario.checkpoints, scenario.end)
    counts = np.column_stack([np.bincount(ids, events["time"] <= end, len(draw)) for end in ends])
    return events, counts[:, -1] >= scenario.max_events, counts.astype(float)


@lru_cache(maxsize=64)  # a forecast's batches and spans share their draws
def _course_at(
    events: Catalog, start: float, m0: float, n_steps: int, days: float, values: tuple
) -> Course:
    past = events.subset(events.time <= start)
    timeline = Timeline(past.time, past.magnitude - m0, np.array([start]))
    course = timeline.course(dict(values), days, n_steps)
    return course._replace(base=None, gain=None, expected=None)


@lru_cache(maxsize=1)
def _within(plane: Plane, events: Catalog) -> Catalog:
    has_places = "longitude" in events.columns
    return events.subset(plane.region.contains(*coordinates(events))) if has_places else events


def _draw_times(
    model: Parts, values: Values, n_catalogs: int, scenario: Scenario, rng: np.random.Generator
) -> Columns:
    law, gain = scenario.magnitudes, SurpriseGain()
    assert law and model.spread
    inside = _within(model.spread.plane, scenario.imposed)
    due = inside.subset(inside.time > scenario.start)
    # The catalogs take these magnitudes in turn, and start over if they run out.
    n_drawn = scenario.max_events if n_catalogs == 1 else min(scenario.max_events, MAGNITUDES)
    magnitudes = np.append(due.magnitude, law.draw(n_drawn, rng, values.get("b_value")))
    steps = step_of(magnitudes - law.m0)
    reach = max(int(steps.max()) + 1, USUAL_STEPS), max(scenario.end - scenario.start, 366.0)
    course = _course_at(inside, scenario.start, law.m0, *reach, tuple(values.items()))
    heights = values["A"] * np.exp(values["alpha"] * (magnitudes - law.m0))
    decay = course.rates, course.weights, course.triggered
    memory = np.array(gain.shares(values)), np.array(list(MEMORIES.values())), course.memories
    span = float(scenario.start), float(scenario.end)
    counts, times, rows = _thin(
        n_catalogs,
        scenario.max_events,
        span,
        float(values["mu"]),
        *decay,
        *memory,
        due.time,
        heights,
        steps,
        rng,
    )
    ids = np.repeat(np.arange(n_catalogs), counts)
    return {"catalog_id": ids, "time": times, "magnitude": magnitudes[rows]}


@kernel
def _thin(
    n_catalogs: int,
    most: int,
    span: tuple[float, float],
    mu: float,
    rates: FloatArray,
    weights: FloatArray,
    first_triggered: FloatArray,
    shares: FloatArray,
    memories: FloatArray,
    first_levels: FloatArray,
    due: FloatArray,
    heights: FloatArray,
    steps: IntArray,
    rng: Any,
) -> tuple[IntArray, FloatArray, IntArray]:
    """Draw times by thinning (Ogata 1981): between events the rate only falls, so bounds itself.

    The first `heights` and `steps` are those of the events that are imposed at the times `due`.

    Returns:
        Each catalog's count, and each new event's time and its row among the `heights`.
    """
    counts, n_drawn = np.zeros(n_catalogs, np.int64), len(heights) - len(due)
    times, rows = [0.0][:0], [0][:0]
    for catalog in range(n_catalogs):
        triggered, levels, now, n_due = first_triggered.copy(), first_levels.copy(), span[0], 0
        rate = _advance(0.0, mu, rates, triggered, shares, memories, levels)
        while counts[catalog] < most:
            stop = due[n_due] if n_due < len(due) else span[1]
            bound, wait = rate, rng.standard_exponential() / rate
            rate = _advance(min(wait, stop - now), mu, rates, triggered, shares, memories, levels)
            now = min(now + wait, stop)
            if now < stop:
                if rng.random() * bound >= rate:
                    continue
                row = len(due) + len(times) % n_drawn
                times.append(now)
                rows.append(row)
                counts[catalog] += 1
            elif n_due < len(due):
                row, n_due = n_due, n_due + 1
            else:
                break
            height, own, base, gain = heights[row], weights[steps[row]], mu, shares[0]
            for k in range(len(rates)):
                triggered[k] += height * own[k]
                base += triggered[k]
            for k in range(len(memories)):
                levels[k] += 1 / memories[k]
                gain += shares[k + 1] * levels[k]
            rate = base * gain
    return counts, np.array(times), np.array(rows)


@kernel
def _advance(
    days: float,
    mu: float,
    rates: FloatArray,
    triggered: FloatArray,
    shares: FloatArray,
    memories: FloatArray,
    levels: FloatArray,
) -> float:
    """Let so many days pass with no event, and return the rate then."""
    base, expected, gain = mu, mu * days, shares[0]
    for k in range(len(rates)):
        kept, integral, _ = over_gap(rates[k], days)
        expected += triggered[k] * integral
        triggered[k] = triggered[k] * kept + FAINTEST_SOURCE
        base += triggered[k]
    for k in range(len(memories)):
        levels[k] *= np.exp(-expected / memories[k])
        gain += shares[k + 1] * levels[k]
    return base * gain
