"""`RateSeries`: a rate that changes in steps, such as an injection's."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from etaslab.arrays import FloatArray
from etaslab.catalog.dates import name_instant
from etaslab.errors import InputError
from etaslab.findings import Findings, note

PER_DAY = "m3/day"


@dataclass(frozen=True, eq=False)
class RateSeries:
    """A rate series is a step function of time, such as the flow into an injection well.

    A rate holds until the next row, the last one holds on, and it is zero before the first.

    Attributes:
        time: The day on which each rate starts, counted from 1970-01-01 UTC if `dated`.
        rate: The volume per day.
        unit: What the source gave the rates in, if it said; they are then in cubic metres a day.
        reading: The options for times that it was read with, which hold for a schedule too.
    """

    time: FloatArray
    rate: FloatArray
    dated: bool = False
    unit: str = ""
    findings: Findings = ()
    reading: dict[str, str] = field(default_factory=dict)

    @classmethod
    def from_rows(
        cls,
        time: ArrayLike,
        rate: ArrayLike,
        dated: bool = False,
        unit: str = "",
        reading: dict[str, str] | None = None,
    ) -> Self:
        """Build a series in which negative rates are zero and the last row at each time holds."""
        days, rates = np.asarray(time, dtype=float), np.asarray(rate, dtype=float)
        if days.ndim != 1 or days.shape != rates.shape or not len(days):
            raise InputError("a series needs at least one row, with a rate for each time")
        if not np.isfinite([days, rates]).all():
            raise InputError("a series' times and rates must be finite")
        if (np.diff(days) < 0).any():
            raise InputError("a series' times must be in order")
        negative = int(np.sum(rates < 0))
        flow_back = note("reading", f"negative rates (flow-back) count as zero: {negative:,} rows")
        findings = (flow_back,) if negative else ()
        last_of_time = np.append(np.diff(days) > 0, True)
        days, rates = days[last_of_time], np.maximum(rates[last_of_time], 0.0)
        is_needed = np.append(True, np.diff(rates) != 0)
        is_needed[-1] = True  # it tells how far the record goes
        return cls(days[is_needed], rates[is_needed], dated, unit, findings, reading or {})

    def to_dict(self) -> dict[str, Any]:
        """Return the series as JSON values that `from_rows` takes as arguments."""
        columns = {"time": self.time.tolist(), "rate": self.rate.tolist()}
        return columns | {"dated": self.dated, "unit": self.unit, "reading": self.reading}

    def row_at(self, times: FloatArray | float) -> Any:
        """Return the index of the row in force at each time, or 0 before the first row."""
        return np.maximum(np.searchsorted(self.time, times, "right") - 1, 0)

    def at(self, times: FloatArray | float) -> Any:
        return self.rate[self.row_at(times)] * (times >= self.time[0])

    def volume(self, start: float, end: float) -> float:
        return float(self.rate @ np.diff(np.append(self.time, np.inf).clip(start, end)))

    def changes(self, start: float, end: float) -> FloatArray:
        """Return the days strictly between `start` and `end` on which the rate changes."""
        times = self.time[np.diff(self.rate, prepend=0.0) != 0]
        return times[(times > start) & (times < end)]

    def flows_after(self, now: float) -> bool:
        return bool(self.rate[self.row_at(now) :].any())

    def switching_to(self, other: "RateSeries", now: float) -> Self:
        """Return this series followed by `other`, from `now` or its first row if that is later."""
        other.check_axis(self.dated, "the schedule", "the fit")
        units = {self.unit, other.unit}
        if other.rate.any() and "" in units and units - {"", PER_DAY}:
            raise InputError(
                f"of the fit's series and the schedule, one is in {self.unit or other.unit} and "
                "the other names no unit; name it in both headings, as in `rate (l/s)`"
            )
        if len(other.time) > 1 and other.time[-1] < now:
            raise InputError(
                f"the schedule ends at {self.instant(other.time[-1])}, before the fit does at "
                f"{self.instant(now)}; its times count as the catalog's do, not from the fit's end"
            )
        switch = max(now, other.time[0])
        before, after = self.time < switch, other.time > switch
        time = np.r_[self.time[before], switch, other.time[after]]
        rate = np.r_[self.rate[before], other.at(switch), other.rate[after]]
        return replace(self, time=time, rate=rate)

    def check_axis(self, dated: bool, name: str, owner: str) -> None:
        if dated != self.dated:
            own, other = ("dates", "days") if self.dated else ("days", "dates")
            raise InputError(f"{name}'s times are {own}, but {owner}'s are {other}")

    def instant(self, day: float) -> str:
        return name_instant(day, self.dated)
