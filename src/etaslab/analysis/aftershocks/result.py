"""`Aftershocks`: a sequence's forecast, and what to bear in mind about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.aftershocks.hold import hold_codes, hold_findings
from etaslab.analysis.aftershocks.lag import LEAST_WEIGHT, SURELY_FOLLOWED, Lag
from etaslab.analysis.aftershocks.review import Review, count_track
from etaslab.analysis.aftershocks.scenarios import (
    Scenario,
    magnitudes_to_show,
    scenarios,
    usual_week,
)
from etaslab.analysis.aftershocks.sequence import DEEPEST, Sequence, describe, event_facts
from etaslab.analysis.forecast.summary import Forecast, span_name
from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.dates import format_instant, name_instant
from etaslab.display import Plotted
from etaslab.findings import (
    Finding,
    Findings,
    doubts_in,
    findings_json,
    note,
    notes_in,
    warning,
    warnings_in,
    worst_first,
)
from etaslab.inference.result import Fit

FRACTILES = np.arange(1, 200) / 200
OLD_DAYS, STALE_DAYS = 30.0, 365.0
CAPPED_SHARE = 0.025  # of the catalogs; with more at the cap, the top of a 95% range is too low
CLOSE_CALL = 0.5  # of the chosen sequence's activity
# The findings that the public should hear of, by their codes, with the names of their phrases.
PUBLIC = {
    "lagging-catalog": "lag",
    "no-aftershock-yet": "lag",
    "feed-stopped": "lag",
    "not-converged": "unconverged",
    "deep-mainshock": "deep",
    "sequence-left-out": "elsewhere",
    "old-mainshock": "old",
    "capped": "capped",
}


@dataclass(frozen=True, eq=False, repr=False)
class Aftershocks(Plotted):
    """A forecast for a sequence's zone.

    Attributes:
        table: The count's quantiles and the `probability` of at least one event, by `days` and
            least `magnitude`.
        larger: The `probability` of an event at least as large as the mainshock, by `days`.
        fit: The fit that the forecast was simulated from.
        findings: What was chosen, and what may make the forecast wrong. They include the fit's and
            the catalog's.
        warnings: Those but for the notes, as sentences.
        hold: The codes of the findings for which a person must look before it is published.
        sequence: The mainshock, the zone and the completeness that were given or chosen.
        forecast: The simulations, with rows for M3 to M7 and the large shocks' magnitudes too.
        prior: The regime whose prior was used, or None for Reasenberg-Jones.
        generic: Whether the parameters are the prior's alone.
        lag: How the catalog may lag, and the chance that it does.
        provenance: The `version`, `seed`, `created`, `options` and `events_digest` that made it.
        review: How the forecast before it is doing, once it has been written to that one's folder.
        exercise: Whether its page says that the earthquakes are not real.
    """

    sequence: Sequence
    forecast: Forecast
    magnitudes: tuple[float, ...]
    prior: str | None
    generic: bool
    lag: Lag | None = None
    provenance: dict[str, Any] = field(kw_only=True)
    review: Review | None = None
    exercise: bool = False

    @property
    def fit(self) -> Fit:
        return self.forecast.fit

    @property
    def table(self) -> pd.DataFrame:
        """The count's quantiles and the chance of at least one event, by `days` and `magnitude`."""
        return self.rows(self.magnitudes)

    @property
    def larger(self) -> pd.DataFrame:
        """The `probability` of an event at least as large as the mainshock, by `days`."""
        return self.as_large_as(self.sequence.magnitude)

    @property
    def scenarios(self) -> list[Scenario]:
        """The chances for the first span that it dies away, and of a similar or a larger event."""
        return scenarios(self.sequence, self.forecast)

    @cached_property
    def shown_magnitudes(self) -> list[float]:
        """The magnitudes that mean something to the public."""
        return magnitudes_to_show(self.sequence, self.forecast, self.magnitudes)

    @cached_property
    def track(self) -> dict[str, Any]:
        """Quantiles of the running count of events from the first of `shown_magnitudes` up."""
        return count_track(self.forecast, self.shown_magnitudes[0])

    @property
    def doubts(self) -> list[str]:
        """Name the phrases that tell the public of the findings. No serious one goes untold."""
        told = [each for each in self.findings if each.code in PUBLIC or each.severity == "serious"]
        return list(dict.fromkeys(PUBLIC.get(each.code, "serious") for each in told))

    def as_large_as(self, magnitude: float) -> pd.DataFrame:
        return self.rows([magnitude])[["days", "probability"]]

    def rows(self, magnitudes: Iterable[float]) -> pd.DataFrame:
        return self.forecast.table[self.forecast.table["magnitude"].isin(magnitudes)]

    def counts(self, days: float, magnitude: float) -> IntArray:
        """Return each simulated catalog's number of events from `magnitude` up within `days`."""
        rows = self.rows([magnitude])
        return self.forecast.row_counts[rows.index[rows["days"] == days][0]]

    @property
    def lags(self) -> bool:
        """Whether the catalog may not have kept up with the sequence."""
        return self.lag is not None and self.lag.is_suspected(self.sequence)

    @property
    def n_aftershocks(self) -> int:
        return int(np.sum(self.sequence.aftershocks.magnitude >= self.sequence.m0 - 1e-9))

    @property
    def n_before(self) -> int:
        """The number of the sequence's events that came before its mainshock."""
        events = self.sequence.so_far
        is_before = events.time < self.sequence.time
        return int(np.sum(is_before & (events.magnitude >= self.sequence.m0 - 1e-9)))

    @cached_property
    def findings(self) -> Findings:
        is_doubted = self.lags and not self.generic
        return worst_first(
            self._mainshock_warnings(),
            self._lag_warnings(),
            hold_findings(self.sequence, self.forecast, self.lag if is_doubted else None),
            self._left_out_warnings(),
            doubts_in(self.fit.findings),
            self.forecast.cap_findings(CAPPED_SHARE),
            self.sequence.findings,
            self._notes(),
        )

    @property
    def hold(self) -> list[str]:
        return hold_codes(self.findings)

    @property
    def notes(self) -> list[str]:
        return notes_in(self.findings)

    @property
    def warnings(self) -> list[str]:
        return warnings_in(self.findings)

    def _headline(self) -> str:
        days, chance = self.larger[["days", "probability"]].iloc[0]
        start = name_instant(self.fit.window.end, self.fit.window.events.dated)
        return (
            f"from {start}, a chance of {100 * chance:.2g}% within {span_name(days)} of another "
            f"M{self.sequence.magnitude:.1f} or more"
        )

    def _shown_table(self) -> pd.DataFrame:
        return self.table

    def _notes(self) -> list[Finding]:
        sequence, assumed = self.sequence, self.forecast.assumption
        notes = [note("assumption", f"assumed: {assumed}")] if assumed else []
        level = max(sequence.m0, self.fit.window.m0)
        if n_small := int(np.sum(sequence.aftershocks.magnitude < level - 1e-9)):
            reason = (
                "the catalog is complete only from there; --m0 can lower that"
                if level == sequence.m0
                else "the larger ones tell enough after so large an event. "
                "That does not lower the forecast"
            )
            sentence = (
                f"recorded aftershocks under M{level:g} are left out of the fit ({n_small:,} of "
                f"{len(sequence.aftershocks):,}), because {reason}"
            )
            notes.append(note("m0-chosen", sentence))
        return notes

    def _mainshock_warnings(self) -> list[Finding]:
        sequence, after, found = self.sequence, self.sequence.aftershocks, []
        if sequence.largest > sequence.magnitude:
            sentence = (
                f"{describe(after, int(after.magnitude.argmax()))} has since come. The chance of a "
                "larger event in the table is still that of the mainshock named"
            )
            found.append(warning("larger-since", sentence, "--mainshock can name the larger one"))
        if (depth := sequence.place.get("depth", 0.0)) > 2 * DEEPEST:
            sentence = (
                f"the mainshock is {depth:.0f} km deep. The priors come from shallow ones, which "
                "have more aftershocks"
            )
            found.append(warning("deep-mainshock", sentence, "take the forecast as an upper bound"))
        if sequence.now - sequence.time > STALE_DAYS:
            sentence = "the mainshock is over a year old"
            found.append(warning("old-mainshock", sentence, "`etaslab forecast` suits that better"))
        return found

    def _lag_warnings(self) -> list[Finding]:
        sequence, last = self.sequence, self.sequence.shocks[-1]
        if self.generic:
            return []
        if self.lag and self.lags:
            leans = self.lag.n_usual < 1 or (self.prior and self.lag.chance >= LEAST_WEIGHT)
            effect = "leans on past sequences" if leans else "may be too low"
            sentence = f"the catalog may lag: {self.lag.finding(sequence)}. The forecast {effect}"
            return [warning("lagging-catalog", sentence, "run again when more events are on file")]
        is_large = sequence.events.magnitude[last] >= SURELY_FOLLOWED
        if is_large and sequence.events.time[last] == sequence.now:
            sentence = (
                f"no aftershock of {describe(sequence.events, last)} is on file, and the forecast "
                "starts at its instant"
            )
            return [warning("no-aftershock-yet", sentence, "--now can start it at the present")]
        return []

    def _left_out_warnings(self) -> list[Finding]:
        sequence = self.sequence
        if sequence.was_named:
            return []
        is_old = sequence.now - sequence.time > OLD_DAYS
        return [
            warning(
                "sequence-left-out",
                f"this forecast leaves out {describe(other.mainshock, 0)}, which is outside its "
                "zone",
                f"it needs a forecast of its own, with {other.option}",
            )
            for other in sequence.others
            if other.activity >= CLOSE_CALL or (is_old and other.is_fresh(sequence.now))
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return what `etaslab aftershocks --json` prints."""
        sequence, second = self.sequence, self.sequence.second_shock
        table = [
            row | {"fractiles": fractiles(self.counts(row["days"], row["magnitude"]))}
            for row in self.table.to_dict("records")
        ]
        second_shock = None
        if second is not None:
            larger = self.as_large_as(sequence.events.magnitude[second]).to_dict("records")
            second_shock = event_facts(sequence.events, second) | {"larger": larger}
        return {
            "model": self.fit.model.name,
            "prior": self.prior,
            "generic": self.generic,
            "kind": sequence.kind,
            "mainshock": event_facts(sequence.events, sequence.mainshock),
            "second_shock": second_shock,
            "onset": format_instant(sequence.onset, sequence.events.dated),
            "others": [other.to_dict() for other in sequence.others],
            "now": format_instant(sequence.now, sequence.events.dated),
            "centre": sequence.centre and sequence.centre._asdict(),
            "radius": sequence.radius,
            "m0": sequence.m0,
            "m_max": self.forecast.ensemble.law and self.forecast.ensemble.law.m_max,
            "n_aftershocks": self.n_aftershocks,
            "n_before": self.n_before,
            "n_events": self.fit.n_events,
            "chance_of_lag": self.lag and self.lag.chance,
            "parameters": self.fit.summary.to_dict("index"),
            "table": table,
            "larger": self.larger.to_dict("records"),
            "scenarios": [each._asdict() for each in self.scenarios],
            "usual": usual_week(sequence, self.forecast)._asdict(),
            "track": self.track,
            "previous": self.review and self.review._asdict() | {"verdict": self.review.verdict},
            "assumption": self.forecast.assumption or None,
            "notes": self.notes,
            "hold": self.hold,
            **findings_json(self.findings),
            **self.provenance,
        }


def fractiles(counts: IntArray, levels: FloatArray = FRACTILES) -> list[int]:
    ranks = np.ceil(levels * len(counts) - 1e-9).astype(int)  # many times quicker than np.quantile
    return np.sort(counts)[ranks - 1].tolist()
