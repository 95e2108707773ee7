"""`score`: how well a fit predicts the times of events that it has not seen."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant
from etaslab.display import Plotted
from etaslab.errors import InputError
from etaslab.findings import Findings, doubts_in, findings_json, warning, warnings_in, worst_first
from etaslab.inference.later_catalog import held_out_window, later_likelihood
from etaslab.inference.result import Fit


@dataclass(frozen=True, repr=False)
class Score(Plotted):
    """The log-likelihoods of held-out event times, in nats with time in days.

    Attributes:
        n_events: The number of events that were scored.
        n_history: The number of other events, which only trigger.
        log_likelihood_per_event: The fit's score. Higher is better.
        poisson_log_likelihood_per_event: The score of a constant rate. That is the mean rate of the
            fitted window, so it has seen no more than the fit.
        information_gain_per_event: The fit's score less that of the constant rate.
        expected_events: The number of events that the fit expects in the scored period.
        findings: What may make the score misleading, with the fit's and the catalog's findings.
        warnings: Those but for the notes, as sentences.
        places: For a space-time model, log densities per square kilometre, given the times.
        assumption: What a changing background was taken to do after the fit's end.
        terms: A row for each scored event, with its `time` and its `log_likelihood`. That is the
            log of its rate less the rate's integral since the event before, and for the last also
            until the end. `poisson` is the same for the constant rate. In space, `place` is the
            log density of its place.
        dated: Whether those times count from 1970, as a dated catalog's do.
    """

    n_events: int
    n_history: int
    log_likelihood_per_event: float
    poisson_log_likelihood_per_event: float
    information_gain_per_event: float
    expected_events: float
    findings: Findings
    places: dict[str, float] = field(default_factory=dict)
    assumption: str = ""
    terms: pd.DataFrame = field(default_factory=pd.DataFrame, compare=False)
    dated: bool = False

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warnings_in(self.findings))

    def _headline(self) -> str:
        return (
            f"{self.n_events:,} events, where {self.expected_events:,.1f} are expected; a gain of "
            f"{self.information_gain_per_event:.3g} nats an event over a constant rate"
        )

    def _shown_table(self) -> pd.DataFrame:
        numbers = {key: x for key, x in self.to_dict().items() if isinstance(x, int | float)}
        return pd.Series(numbers).to_frame("value")

    def to_dict(self) -> dict[str, Any]:
        facts = asdict(self) | findings_json(self.findings)
        del facts["terms"], facts["dated"]
        places = facts.pop("places")
        assumption = facts.pop("assumption")
        return facts | places | ({"assumption": assumption} if assumption else {})


def score(
    fit: Fit,
    catalog: Catalog,
    start: Instant | None = None,
    end: Instant | None = None,
    *,
    schedule: Any = None,
) -> Score:
    """Score the fit's estimate on the catalog's events from its m0 up. Earlier events trigger.

    The score is (sum of log rate at the events - the rate's integral) / their number, and its
    gain is over a Poisson process at the fitted window's mean rate (Daley and Vere-Jones 2004).

    Args:
        fit: The fit whose estimate is scored.
        catalog: The events to score, and the earlier ones that trigger them. They are selected by
            region and depth as the fit's were.
        start: When scoring starts, as a date or in days; by default at the fit's end.
        end: When it ends; by default at the catalog's last event.
        schedule: A forced background's rates per day after the fit's end, if its series lacks them.

    Returns:
        A `Score`, with the log-likelihood and the information gain in nats per event.
    """
    fit = Fit.of(fit).following(schedule)
    window = held_out_window(fit, catalog, start, end)
    if not window.n_events:
        raise InputError("there are no events to score; check the start and the end")
    likelihood = later_likelihood(fit, window)
    times = window.events.time[likelihood.counted]
    n = len(times)
    if not n:
        raise InputError(f"the {fit.model.name} model counts none of the events to score")
    ends = np.append(times[:-1], window.end)
    running = likelihood.compensator(fit.estimate, ends)
    with np.errstate(divide="ignore"):
        log_rates = np.log(likelihood.intensity(fit.estimate, times))
    terms = pd.DataFrame({"time": times, "log_likelihood": log_rates - np.diff(running, prepend=0)})
    expected, per_event = float(running[-1]), float(terms["log_likelihood"].mean())
    rate = fit.n_events / fit.window.duration
    terms["poisson"] = math.log(rate) - rate * np.diff(ends, prepend=window.start)
    poisson = math.log(rate) - rate * window.duration / n

    found = []
    if seen := int(np.sum((times >= fit.window.start) & (times <= fit.window.end))):
        sentence = f"{seen:,} of the {n:,} events lie in the fitted window, so are not held out"
        found.append(warning("not-held-out", sentence, "start at the fit's end"))
    if len(window.events) == n:
        sentence = "the catalog has no events before the start, so none triggers into it"
        found.append(warning("no-history", sentence, "give a catalog that starts earlier"))
    findings = worst_first(doubts_in(fit.findings), window.events.findings, found)
    n_history = len(window.events) - n
    places = {}
    if fit.model.has_places:
        from etaslab.analysis.spatial import place_densities

        terms["place"], uniform = place_densities(likelihood, fit.values)
        places = {
            "place_log_likelihood_per_event": float(terms["place"].mean()),
            "uniform_place_log_likelihood_per_event": uniform,
        }
    gain = per_event - poisson
    later = window.end > fit.window.end
    assumed = fit.model.forecast_assumption(fit.window.end, window.end) if later else ""
    return Score(
        n_events=n,
        n_history=n_history,
        log_likelihood_per_event=per_event,
        poisson_log_likelihood_per_event=poisson,
        information_gain_per_event=gain,
        expected_events=expected,
        findings=findings,
        places=places,
        assumption=assumed,
        terms=terms,
        dated=window.events.dated,
    )
