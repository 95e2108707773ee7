"""The advisory's map and its chart of counts, as SVG.

The browser sets their type, so they are sharp on a phone and on paper, in any script.
"""

import base64
from html import escape
from typing import Any, cast

import contourpy
import numpy as np

from etaslab.analysis.aftershocks.places import ZoneMap
from etaslab.analysis.aftershocks.result import Aftershocks
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.arrays import FloatArray
from etaslab.catalog.atlas import BORDER, LAKE, Outline, Town, towns_near
from etaslab.catalog.distances import Place, to_km
from etaslab.plots.advisory.words import Words

WIDTH, MAP_HEIGHT, CHART_HEIGHT, TYPE_SIZE = 400, 330, 330, 13
SEA, LAND, LIKELIEST, LIKELY, RED, BLUE = (
    "#bcd9ec",
    "#f7f5ee",
    "#ee8f3c",
    "#f9cf9a",
    "#b3270b",
    "#0072b2",
)
MOST_TOWNS, MOST_DOTS = 9, 800
WIDEST_VIEW = 900.0  # km, from the centre to the top


class Drawing:
    def __init__(self, height: int) -> None:
        self.height, self.shapes = height, list[str]()

    def add(self, tag: str, content: str = "", **attributes: Any) -> None:
        texts = {key: f"{x:.1f}" if isinstance(x, float) else x for key, x in attributes.items()}
        listed = " ".join(f'{key.replace("_", "-")}="{text}"' for key, text in texts.items())
        self.shapes.append(f"<{tag} {listed}>{escape(content)}</{tag}>")

    def path(self, lines: list[FloatArray], fill: str = "none", **style: Any) -> None:
        moves = ("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line.tolist()) for line in lines)
        self.add("path", d="".join(moves), fill=fill, fill_rule="evenodd", **style)

    def text(self, x: float, y: float, text: str, anchor: str = "start") -> None:
        halo = {
            "stroke": "white",
            "stroke_width": 3,
            "paint_order": "stroke",
            "stroke_linejoin": "round",
        }
        self.add("text", text, x=float(x), y=float(y), text_anchor=anchor, **halo)

    def star(self, x: float, y: float) -> None:
        angles, radii = np.pi * np.arange(10) / 5, np.tile([11, 4.5], 5)
        points = np.column_stack([x + radii * np.sin(angles), y - radii * np.cos(angles)])
        self.path([np.vstack([points, points[0]])], RED, stroke="white")

    def address(self) -> str:
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {self.height}" '
            f'font-family="system-ui, sans-serif" font-size="{TYPE_SIZE}">'
            f"{''.join(self.shapes)}</svg>"
        )
        return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def map_reach(zone: ZoneMap, landmarks: list[Town]) -> float:
    """Choose the km from the map's centre to its top, so that it shows the zone and a town."""
    nearest = min((town.distance for town in landmarks), default=0.0)
    return max(1.3 * zone.sequence.radius, min(1.3 * nearest, WIDEST_VIEW), 30.0)


def zone_figure(
    zone: ZoneMap,
    reach: float,
    outlines: list[Outline],
    named: list[str],
    smallest: float,
    words: Words,
) -> str:
    """Map where earthquakes are expected, with those so far from the magnitude `smallest` up."""
    sequence, drawing, scale = zone.sequence, Drawing(MAP_HEIGHT), MAP_HEIGHT / 2 / reach

    def on_page(km: FloatArray) -> FloatArray:
        return np.array([WIDTH / 2, MAP_HEIGHT / 2]) + km * [scale, -scale]

    def epicentres(rows: np.ndarray) -> FloatArray:
        degrees = (sequence.events.columns[name][rows] for name in Place._fields)
        return on_page(to_km(zone.origin, *degrees).T)

    drawing.add("rect", width=WIDTH, height=MAP_HEIGHT, fill=SEA)
    for level, points in outlines:
        if level == BORDER:
            drawing.path([on_page(points)], stroke="#6b4f7a", stroke_width=1.2)
        else:
            drawing.path([on_page(points)], SEA if level == LAKE else LAND)
    contours = contourpy.contour_generator(
        zone.centres, zone.centres, zone.enclosed(), fill_type="OuterOffset"
    )
    for share, colour in ((0.9, LIKELY), (0.5, LIKELIEST)):
        areas, offsets = cast(tuple[list, list], contours.filled(-1, share))
        rings = [
            ring
            for area, ends in zip(areas, offsets, strict=True)
            for ring in np.split(area, ends[1:-1])
        ]
        drawing.path([on_page(ring) for ring in rings], colour, opacity=0.7)
    drawing.add(
        "circle",
        cx=WIDTH / 2,
        cy=MAP_HEIGHT / 2,
        r=scale * sequence.radius,
        fill="none",
        stroke="#222",
        stroke_dasharray="5 4",
    )

    events = sequence.events
    later = np.flatnonzero((events.time >= sequence.onset) & (events.magnitude >= smallest - 1e-9))
    later = later[np.argsort(-events.magnitude[later])[:MOST_DOTS]]
    for (x, y), magnitude in zip(epicentres(later), events.magnitude[later], strict=True):
        radius = max(6 * 1.6 ** (magnitude - sequence.largest), 1.3)
        drawing.add("circle", cx=x, cy=y, r=float(radius), fill="#222", opacity=0.5)
    stars = epicentres(sequence.shocks)
    for x, y in stars:
        drawing.star(x, y)
    towns = towns_near(zone.origin, reach * WIDTH / MAP_HEIGHT)
    towns = list({town.name: town for town in reversed(towns)}.values())  # the largest of a name
    towns.sort(key=lambda town: (town.name not in named, -town.population))
    _label_towns(drawing, towns, on_page(np.reshape([town[-2:] for town in towns], (-1, 2))), stars)

    bar = float(f"{reach / 2:.1g}")
    drawing.path(
        [np.array([[12, MAP_HEIGHT - 12], [12 + bar * scale, MAP_HEIGHT - 12]])],
        stroke="#000",
        stroke_width=3,
    )
    drawing.text(12, MAP_HEIGHT - 19, words("km", km=words.count(bar)))
    drawing.text(WIDTH - 10, 20, f"↑ {words('north_mark')}", "end")
    return drawing.address()


def _label_towns(
    drawing: Drawing, towns: list[Town], points: FloatArray, stars: FloatArray
) -> None:
    """Label the first towns whose names fit on the map and clear of one another."""
    taken = [
        (0, 130, MAP_HEIGHT - 20),
        (WIDTH - 45, WIDTH, 15),
        *((x - 8, x + 8, y) for x, y in stars),
    ]
    labelled: list[tuple[float, float]] = []
    for town, (x, y) in zip(towns, points, strict=True):
        is_crowded = any(np.hypot(x - a, y - b) < 45 for a, b in labelled)
        if is_crowded or len(labelled) == MOST_TOWNS or not 12 < y < MAP_HEIGHT - 12:
            continue
        length = 0.56 * TYPE_SIZE * len(town.name) + 6
        places = [
            (x, x + length, y),
            (x - length, x, y),
            (x, x + length, y + 17),
            (x, x + length, y - 17),
        ]
        for left, right, row in places:
            is_clear = all(
                right < a or left > b or abs(row - c) > TYPE_SIZE + 1 for a, b, c in taken
            )
            if is_clear and left > 3 and right < WIDTH - 3:
                drawing.add(
                    "rect", x=x - 3, y=y - 3, width=6, height=6, fill="white", stroke="#000"
                )
                on_right = left == x
                drawing.text(
                    x + (6 if on_right else -6), row + 4, town.name, "start" if on_right else "end"
                )
                taken.append((left, right, row))
                labelled.append((x, y))
                break


def charted_times(sequence: Sequence, smallest: float) -> FloatArray:
    """Return the times of the aftershocks, or of all the events if some came before them."""
    events = sequence.events if sequence.onset < sequence.time else sequence.aftershocks
    return events.time[(events.time >= sequence.onset) & (events.magnitude >= smallest - 1e-9)]


def count_figure(result: Aftershocks, words: Words) -> str:
    """Chart the running count of the earthquakes so far, and the forecast's range for it."""
    sequence, track, drawing = result.sequence, result.track, Drawing(CHART_HEIGHT)
    past = charted_times(sequence, track["magnitude"]) - sequence.onset
    age, days = sequence.now - sequence.onset, np.array(track["days"])
    shown = days <= result.forecast.days
    highest = max(len(past) + np.array(track["q97.5"])[shown][-1], 4)
    left, right, top, bottom = 48, WIDTH - 12, 28, CHART_HEIGHT - 42
    first, last = max(age - 4 * result.forecast.days, 0.0), age + result.forecast.days

    def on_page(day: Any, count: Any) -> FloatArray:
        x = np.interp(day, [first, last], [left, right])
        return np.column_stack(
            np.broadcast_arrays(x, np.interp(count, [0, highest], [bottom, top]))
        )

    for count in _ticks(0, highest):
        line = on_page([first, last], count)
        drawing.path([line], stroke="#ddd")
        drawing.text(left - 6, line[0, 1] + 4, words.count(count, 3), "end")
    for day in _ticks(first, last):
        drawing.text(on_page(day, 0)[0, 0], bottom + 17, words.count(day, 5), "middle")
    for low, high, opacity in (("q2.5", "q97.5", 0.2), ("q25", "q75", 0.4)):
        edges = [
            on_page(age + days[shown], len(past) + np.array(track[key])[shown])
            for key in (low, high)
        ]
        drawing.path([np.vstack([edges[0], edges[1][::-1]])], BLUE, opacity=opacity, stroke=BLUE)
    steps = np.linspace(first, age, 300)
    so_far = on_page(
        np.repeat(steps, 2)[1:], np.repeat(np.searchsorted(past, steps + 1e-9), 2)[:-1]
    )
    drawing.path([so_far], stroke="#000", stroke_width=2)
    start = on_page(age, [0, highest])
    drawing.path([start], stroke="#555", stroke_dasharray="3 3")
    is_early = start[0, 0] < WIDTH / 2
    drawing.text(start[0, 0], top - 8, words("chart_start"), "start" if is_early else "end")
    origin = "chart_onset" if sequence.onset < sequence.time else "chart_days"
    since = words(origin, magnitude=words.magnitude(sequence.magnitude))
    drawing.text((left + right) / 2, CHART_HEIGHT - 6, since, "middle")
    return drawing.address()


def _ticks(low: float, high: float) -> FloatArray:
    """Choose about six whole numbers between two others, in steps of 1, 2 or 5 times 10^k."""
    steps = np.outer(10.0 ** np.arange(12), [1, 2, 5]).ravel()
    step = steps[np.searchsorted(steps, (high - low) / 6)]
    return np.arange(np.ceil(low / step) * step, high + 1e-9, step)
