"""`anomalies`, and the `Anomalies` that it returns."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.anomalies.activity import answer_activity
from etaslab.analysis.anomalies.answer import Answer
from etaslab.analysis.anomalies.change import ChangeTest, Search, answer_change, judge_change
from etaslab.analysis.anomalies.drift import answer_drift, drift_p_value
from etaslab.analysis.anomalies.foreshocks import answer_foreshocks
from etaslab.analysis.anomalies.gradient_sums import Coordinates, Gradients, Sums
from etaslab.analysis.anomalies.steady import LEVEL, SimulationTest, Steady
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant, name_instant, parse_instant
from etaslab.catalog.window import Window
from etaslab.display import Plotted
from etaslab.errors import InputError
from etaslab.findings import (
    Finding,
    Findings,
    doubts_in,
    findings_json,
    has_code,
    note,
    serious,
    worst_first,
)
from etaslab.inference.checks.lessons import incompleteness
from etaslab.inference.later_catalog import held_out_window
from etaslab.inference.result import Fit
from etaslab.progress import Progress

QUESTIONS = ("change", "drift", "activity", "foreshocks")
FEWEST_EVENTS, FEWEST_EACH_SIDE, FEWEST_SIMULATIONS = 100, 10, 19
NETWORK_CODES = ("changing-completeness", "gap", "mixed-magnitudes", "m0-too-low")


@dataclass(frozen=True, eq=False, repr=False)
class Anomalies(Plotted):
    """A fit's catalog, set against simulations of the fit. Each part is computed when first used.

    Attributes:
        change, drift, activity, foreshocks: An `Answer` to each question, or None if it was not
            asked. `activity` needs a later catalog, and `foreshocks` a large event.
        findings: What else could explain an anomaly. They include the fit's.
        test: Takes a function from a `Catalog` of fitted events to a number, and returns a
            `SimulationTest` of it against the same simulations.
    """

    steady: Steady
    at: float | None = None
    later: Window | None = None

    @property
    def fit(self) -> Fit:
        return self.steady.fit

    def test(self, function: Callable[[Catalog], float]) -> SimulationTest:
        return self.steady.test(function, getattr(function, "__name__", "your test"))

    @property
    def change(self) -> Answer:
        return self.answers["change"]

    @property
    def drift(self) -> Answer:
        return self.answers["drift"]

    @property
    def activity(self) -> Answer | None:
        return self.answers.get("activity")

    @property
    def foreshocks(self) -> Answer | None:
        return self.answers.get("foreshocks")

    @cached_property
    def answers(self) -> dict[str, Answer]:
        (observed, *replicas), dated = self._sums, self.fit.window.events.dated
        gradients = self._gradients
        found = [
            answer_change(gradients, observed, replicas, self.at, dated),
            answer_drift(gradients.coordinates, gradients.theta, observed, replicas, dated),
            answer_activity(self.steady.continued(self.later)) if self.later else None,
            answer_foreshocks(self.steady),
        ]
        asked = {name: each for name, each in zip(QUESTIONS, found, strict=True) if each}
        adjusted = holm([each.p_value for each in asked.values()])
        return {
            name: replace(each, adjusted_p_value=p_value)
            for (name, each), p_value in zip(asked.items(), adjusted, strict=True)
        }

    @cached_property
    def change_test(self) -> ChangeTest:
        """The test of change alone, without the fits that give its size."""
        search = Search.of(self.at, self._gradients.coordinates.n_changing)
        return judge_change(search, self._sums[0], self._sums[1:])

    @cached_property
    def drift_p_value(self) -> float:
        n_changing = self._gradients.coordinates.n_changing
        return drift_p_value(n_changing, self._sums[0], self._sums[1:])[0]

    @cached_property
    def other_causes(self) -> list[Finding]:
        """Say if lost events or a new network could pass for the change or the drift."""
        if min(self.change_test.p_value, self.drift_p_value) > LEVEL:
            return []
        found = []
        if incompleteness(self.fit).status == "warning":
            sentence = (
                "the catalog lacks small events at busy times and the fit ignores that, which "
                "looks like a change even in a steady process"
            )
            remedy = "fit again with --detection auto, and test that fit"
            found.append(serious("loss-or-change", sentence, remedy))
        if sign := self._sign_of_new_network():
            sentence = f"{sign}, so the network may have changed and not the earthquakes"
            remedy = (
                "fit again with a higher --m0, with --completeness FILE or with --detection auto"
            )
            found.append(serious("network-or-change", sentence, remedy))
        return found

    @cached_property
    def findings(self) -> Findings:
        later = self.later.events.findings if self.later else ()
        unasked = []
        if not self.later:
            sentence = "the time after the fit was not tested"
            unasked.append(note("not-asked", sentence, "give later events with --catalog FILE"))
        if not self.foreshocks:
            sentence = "foreshocks were not tested, as no large event follows a calm time"
            unasked.append(note("not-asked", sentence))
        return worst_first(self.other_causes, doubts_in(self.fit.findings), later, unasked)

    def to_dict(self) -> dict[str, Any]:
        """Return what `etaslab anomalies --json` prints."""
        answers = {name: each.to_dict() for name, each in self.answers.items()}
        made = {"n_simulations": len(self.steady.thetas), "seed": self.steady.seed}
        return dict.fromkeys(QUESTIONS) | answers | made | findings_json(self.findings)

    def _headline(self) -> str:
        p_values = (f"{name} {each.p_value:.2g}" for name, each in self.answers.items())
        return f"p-values of {', '.join(p_values)}"

    def _shown_table(self) -> pd.DataFrame:
        answers = pd.DataFrame([each.to_dict() for each in self.answers.values()], [*self.answers])
        return answers[["found", "p_value", "adjusted_p_value", "sentence"]]

    def _sign_of_new_network(self) -> str:
        if any(has_code(self.fit.findings, code) for code in NETWORK_CODES):
            return "the fit has doubts about the catalog's completeness or its magnitudes"
        time = self.change_test.time

        def rise_in_magnitudes(events: Catalog) -> float:
            before, after = (
                events.magnitude[side] for side in (events.time < time, events.time >= time)
            )
            return after.mean() - before.mean() if len(before) and len(after) else 0.0

        test = self.steady.test(rise_in_magnitudes, "the network")
        if test.p_value > LEVEL:
            return ""
        when = name_instant(time, self.fit.window.events.dated)
        return (
            f"the mean magnitude moves by {test.observed:+.2f} at {when}, which is more than chance"
        )

    @cached_property
    def _gradients(self) -> Gradients:
        return Gradients(self.steady, Coordinates.of(self.fit), self.steady.observed)

    @cached_property
    def _sums(self) -> list[Sums]:
        """The real catalog's, and then each replica's."""
        steady, also_at = self.steady, [] if self.at is None else [self.at]
        replicas = (each for each in steady.replicas("change") if each.window.n_events)
        others = (Gradients(steady, self._gradients.coordinates, each) for each in replicas)
        return [
            self._gradients.sums(also_at),
            *(each.sums_near_the_top(also_at) for each in others),
        ]


def anomalies(
    fit: Fit,
    *,
    at: Instant | None = None,
    catalog: Catalog | None = None,
    simulations: int = 199,
    seed: int = 0,
    progress: Progress = lambda message: None,
) -> Anomalies:
    """Test for a change, a drift, a lull or a burst after the fit, and an excess of foreshocks.

    The null is the fit itself, with its uncertainty, its way of losing events, and the catalog's
    own history and large events. docs/anomalies.md has the methods.

    Args:
        fit: A fit of any model with magnitudes.
        at: The time of a suspected change, chosen before the data were seen. By default the
            likeliest is searched for.
        catalog: One that runs on past the fit's end.
        simulations: How many catalogs to simulate. No p-value is under 1 / (this + 1).
        seed: The seed of the simulations.
        progress: A function that is called with a message for each simulation.

    Returns:
        An `Anomalies`, with an answer to each question, and `test` for a question of your own.
    """
    fit = Fit.of(fit)
    if fit.n_events < FEWEST_EVENTS:
        raise InputError(
            f"a test of change needs {FEWEST_EVENTS} fitted events, and the fit has "
            f"{fit.n_events}; widen the window or the region, or lower m0"
        )
    if simulations < FEWEST_SIMULATIONS:
        raise InputError(
            f"a p-value of 5% takes {FEWEST_SIMULATIONS} simulations, not {simulations}"
        )
    if not Coordinates.of(fit).n_changing:
        raise InputError("the fit has no free parameter of the background or the triggering")
    time = None if at is None else parse_instant(at, fit.window.events.dated, "the change's time")
    if time is not None:
        times = fit.likelihood.data.counted_times
        if (fewest := min(np.sum(times < time), np.sum(times >= time))) < FEWEST_EACH_SIDE:
            raise InputError(
                f"a test at {at} needs {FEWEST_EACH_SIDE} fitted events on each side, and one side "
                f"has {fewest}"
            )
    later = None if catalog is None else held_out_window(fit, catalog, None, None)
    return Anomalies(Steady.of(fit, simulations, seed, progress), time, later)


def holm(p_values: list[float]) -> list[float]:
    """Raise p-values so that the chance of any false alarm among them stays at its level."""
    order = np.argsort(p_values, kind="stable")
    raised = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(raised, 1.0)[np.argsort(order)].round(12).tolist()
