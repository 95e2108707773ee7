"""`synthetic_catalogs`: long catalogs from a fit, which are drawn only as they are used."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.forecast.ensemble import check_n_catalogs
from etaslab.analysis.long_catalogs.depths import NearbyDepths
from etaslab.analysis.long_catalogs.likeness import likeness, unlikeness
from etaslab.analysis.long_catalogs.source import HIGHEST_RATIO, SETTLING, Source
from etaslab.arguments import as_count
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant, format_instant, iso_dates, name_period, parse_instant
from etaslab.display import Shown
from etaslab.errors import InputError
from etaslab.files import PathLike, whole_file
from etaslab.findings import Findings, doubts_in, findings_json, note, warning, worst_first
from etaslab.inference.result import Fit
from etaslab.models.protocol import NO_PARENT, Values, select
from etaslab.models.simulation.long_run import UNLISTED
from etaslab.models.simulation.simulate import is_date
from etaslab.progress import Progress

USUAL_DRAWS = 100  # each must settle first, so many short catalogs share them
COMPARED_EVENTS, FEWEST_SPANS, MOST_SPANS = 250_000, 19, 200
LEFT_OUT = 0.05  # of the draws; more are warned of
LAST_DAY = parse_instant("9999-12-31", dated=True)
FORMATS = {"time": "%.8f", "magnitude": "%.6g", "longitude": "%.5f", "latitude": "%.5f"}
FORMATS |= {"depth": "%.6g", "event_id": "%d", "parent": "%d"}


@dataclass(frozen=True, eq=False, repr=False)
class SyntheticCatalogs(Shown):
    """A loop over this gives each `Catalog` in turn, and the same ones every time.

    Each event has an `event_id`, and a `parent`: -1 for the background, or -2 if the parent came
    before the catalog or fell outside the region.

    Attributes:
        m_max: The largest magnitude that can be drawn.
        comparison: The real catalog's rate, b-value, clustering and map beside those of synthetic
            spans as long, drawn at the estimate, and whether each `differs`.
        findings: What was assumed, and where they differ. They include the fit's.
    """

    source: Source
    draws: Values
    share_left_out: float
    n_catalogs: int
    start: float
    days: float
    dated: bool
    seed: int

    def __len__(self) -> int:
        return self.n_catalogs

    def __iter__(self) -> Iterator[Catalog]:
        return _joined(self._pieces())

    @property
    def m_max(self) -> float | None:
        return self.source.law.m_max if self.source.law else None

    def write(self, path: PathLike, progress: Progress = lambda message: None) -> int:
        """Write one CSV file, with a `catalog_id` if there are several, and count its events."""
        n_events = 0
        with whole_file(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
            file.write(",".join(["catalog_id"] * (len(self) > 1) + self._column_names) + "\n")
            for number, piece in self._pieces():
                file.write(self._rows(piece, f"{number}," if len(self) > 1 else ""))
                n_events += len(piece)
                progress(f"catalog {number + 1:,} of {len(self):,}: {n_events:,} events written")
        return n_events

    @cached_property
    def comparison(self) -> pd.DataFrame:
        fit, rng = self.source.fit, np.random.default_rng([self.seed, 2])
        n = int(np.clip(COMPARED_EVENTS // fit.n_events, FEWEST_SPANS, MOST_SPANS))
        run = self.source.run(self.source.estimate, n * fit.window.duration, rng)
        return likeness(fit, _joined(_split(run, fit.window.duration, n)), rng)

    @property
    def findings(self) -> Findings:
        fit, found = self.source.fit, unlikeness(self.comparison)
        if self.share_left_out > LEFT_OUT:
            sentence = (
                f"{self.share_left_out:.0%} of the fit's draws would run away, so were left out, "
                "and the catalogs understate the uncertainty upward"
            )
            found.append(warning("supercritical", sentence, "lower --m-max"))
        assumed = [f"no event triggers after {self.source.reach:,.6g} days, the longest lag fitted"]
        if self.m_max is not None:
            assumed.insert(0, f"no magnitude is above {self.m_max:g}")
        if fit.model.background_varies:
            assumed.append("the background keeps its mean rate in the fitted window")
        if fit.model.misses_events:
            assumed.append("no event goes unrecorded")
        found.append(note("assumption", f"assumed: {'; '.join(assumed)}"))
        return worst_first(doubts_in(fit.findings), found)

    def to_dict(self) -> dict[str, Any]:
        """Return all but the events, as `etaslab simulate --from-fit --json` prints it."""
        return {
            "n_catalogs": len(self),
            "start": format_instant(self.start, self.dated),
            "end": format_instant(self.start + self.days, self.dated),
            "m_max": self.m_max,
            "b_value": self.source.law and self.source.law.b,
            "branching_ratio": float(self.source.branching_ratio(self.source.estimate)[0]),
            "n_draws": len(self.draws["b_value"]),
            "comparison": self.comparison.to_dict("index"),
            **findings_json(self.findings),
        }

    @cached_property
    def _depths(self) -> NearbyDepths | None:
        fit = self.source.fit
        return NearbyDepths.among(fit.within_region.events) if fit.model.has_places else None

    @property
    def _column_names(self) -> list[str]:
        places = ["longitude", "latitude"] * self.source.model.has_places
        others = ["magnitude"] * bool(self.source.law) + places + ["depth"] * bool(self._depths)
        return ["time", *others, "event_id", "parent"]

    def _pieces(self) -> Iterator[tuple[int, Catalog]]:
        """Yield each catalog's number with its events, in one piece or more."""
        rng = np.random.default_rng([self.seed, 1])
        groups = np.array_split(np.arange(len(self)), len(self.draws["b_value"]))
        for draw, numbers in enumerate(groups):
            run = self.source.run(select(self.draws, [draw]), len(numbers) * self.days, rng)
            if depths := self._depths:
                run = (_adding(slab, depth=depths.draw(slab, rng)) for slab in run if len(slab))
            for i, piece in _split(run, self.days, len(numbers)):
                names = [name for name in self._column_names if name not in ("time", "magnitude")]
                columns = {name: piece.columns.get(name, ()) for name in names}
                time = self.start + piece.time
                yield int(numbers[i]), Catalog(time, piece.magnitude, columns, dated=self.dated)

    def _rows(self, events: Catalog, prefix: str) -> str:
        """Format all the rows in one step, which is several times as quick as pandas."""
        time = iso_dates(events.time) if self.dated else events.time
        columns = {"time": time, "magnitude": events.magnitude, **events.columns}
        formats = FORMATS | ({"time": "%s"} if self.dated else {})
        row = prefix + ",".join(formats[name] for name in self._column_names) + "\n"
        cells = np.column_stack([columns[name].astype(object) for name in self._column_names])
        return row * len(events) % tuple(cells.flat)

    def _headline(self) -> str:
        period = name_period(self.start, self.start + self.days, self.dated)
        limit = "" if self.m_max is None else f", with magnitudes up to {self.m_max:g}"
        return f"{len(self):,} of {period}{limit}"

    def _shown_table(self) -> pd.DataFrame:
        return self.comparison


def synthetic_catalogs(
    fit: Fit,
    end: Instant,
    start: Instant | None = None,
    *,
    n_catalogs: int = 1,
    m_max: float | None = None,
    seed: int = 0,
) -> SyntheticCatalogs:
    """Make long catalogs like the fitted one, with its map and its b-value.

    They are typical spans of a steady process, and do not follow on from the real events as a
    forecast does. docs/synthetic-catalogs.md says what is assumed.

    Args:
        fit: A fit, or its file.
        end: Each catalog's length in days, or the date on which it ends.
        start: The day or date on which each starts: by default day 0, or the fit's end if `end` is
            a date.
        n_catalogs: How many to make. One is drawn at the estimate, and several from the fit's
            draws, so that they carry its uncertainty.
        m_max: The largest magnitude: by default half a unit above the largest event's.
        seed: The seed of the random numbers.

    Returns:
        `SyntheticCatalogs`, to loop over or to `write`.
    """
    fit, n_catalogs = Fit.of(fit), as_count(n_catalogs, "n_catalogs")
    check_n_catalogs(n_catalogs)
    first, days, dated = _span(fit, start, end)
    source = Source.of(fit, m_max)
    source.check_dies_out()
    draws, left_out = source.estimate, 0.0
    if n_catalogs > 1:
        rng = np.random.default_rng([seed, 0])
        draws = source.draws(rng)
        kept = np.flatnonzero(source.branching_ratio(draws) < HIGHEST_RATIO)
        if not len(kept):
            raise InputError("the process would run away under every draw; lower --m-max")
        left_out = 1 - len(kept) / len(draws["b_value"])
        usual = fit.model.most_draws(len(fit.window.events)) or USUAL_DRAWS
        affordable = max(usual, int(n_catalogs * days / (SETTLING * source.reach)))
        draws = select(draws, np.resize(rng.permutation(kept), min(n_catalogs, affordable)))
    return SyntheticCatalogs(source, draws, left_out, n_catalogs, first, days, dated, seed)


def _span(fit: Fit, start: Instant | None, end: Instant) -> tuple[float, float, bool]:
    """Return the start, the length in days, and whether the times are dates."""
    if start is None:
        start = format_instant(fit.window.end, fit.window.events.dated) if is_date(end) else 0.0
    dated = is_date(start)
    first = parse_instant(start, dated, "start")
    days = parse_instant(end, dated, "end") - first if is_date(end) else float(str(end))
    if not 0 < days < math.inf:
        raise InputError(f"a catalog must last a positive number of days, not {days:g}")
    if dated and first + days > LAST_DAY:
        raise InputError("dates end with the year 9999; leave out the start, to get times in days")
    return first, days, dated


def _split(run: Iterable[Catalog], days: float, n: int) -> Iterator[tuple[int, Catalog]]:
    """Cut a run into `n` catalogs, each with times and ids from 0. An empty one has one piece."""
    current, first_id = -1, 0
    for slab in run:
        numbers = np.minimum(slab.time // days, n - 1).astype(int)
        present, firsts = np.unique(numbers, return_index=True)
        for number, rows in zip(present, np.split(np.arange(len(slab)), firsts[1:]), strict=False):
            yield from ((skipped, Catalog([], [])) for skipped in range(current + 1, number))
            piece = slab.subset(rows)
            ids, parents = piece.columns["event_id"], piece.columns["parent"]
            if number > current:
                current, first_id = number, ids[0]
            own = np.where(parents >= first_id, parents - first_id, UNLISTED)
            own[parents == NO_PARENT] = NO_PARENT
            piece = replace(piece, time=piece.time - number * days)
            yield number, _adding(piece, event_id=ids - first_id, parent=own)
    yield from ((skipped, Catalog([], [])) for skipped in range(current + 1, n))


def _joined(pieces: Iterable[tuple[int, Catalog]]) -> Iterator[Catalog]:
    for _, group in groupby(pieces, key=lambda pair: pair[0]):
        yield Catalog.joining([piece for _, piece in group])


def _adding(events: Catalog, **columns: np.ndarray) -> Catalog:
    return replace(events, columns={**events.columns, **columns})
