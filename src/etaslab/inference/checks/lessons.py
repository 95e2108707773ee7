"""The lessons of Naylor et al. (2023), applied to one fit: can this catalog be trusted to tell?"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.errors import InputError
from etaslab.findings import Finding, has_code
from etaslab.inference.checks.constancy import constancy
from etaslab.inference.checks.cutoff import FEWEST_EVENTS, alpha_by_cutoff
from etaslab.inference.checks.lost_events import BUSIEST, busy_times
from etaslab.inference.later_catalog import held_out_window
from etaslab.inference.result import Fit

QUIET_EVENTS = 10
LARGE_ABOVE_M0 = 3.0
SEQUENCE_EVENTS = 30
INHERITED_SHARE = 0.1
OPENING_EVENTS = 20
COSTLIEST_REFIT = 100.0  # times a plain fit
EVENTS_FOR_SMOOTH = 40
UNMOVED_SD = 0.7
UNSURE_BACKGROUND = (
    "Do not rely on the branching ratio. After a large earthquake, fit with --detection auto and "
    "a window that starts well before it. If a driver such as injection is known, use --forcing."
)

TITLES = {  # by check: its usual title, and its title as a warning
    "quiet_period": ("Background", "Too few background events in view"),
    "large_sequence": ("Large sequence", "No large sequence"),
    "earlier_event": ("Start of the window", "A large event just before the window"),
    "incompleteness": ("Completeness at busy times", "Events missing at busy times"),
    "smallest_magnitude": ("Choice of m0", "The result depends on m0"),
    "changing_background": ("Background through time", "The background may change"),
    "prior_only": ("Data against priors", "Parameters that the data do not measure"),
    "forecast_holding": ("Forecast against what came", "The forecast is not holding"),
    "lagging_catalog": ("Catalog up to date", "The catalog may lag"),
}


@dataclass(frozen=True)
class Lesson:
    """The outcome of one check: its `finding` in this catalog, and for a warning some `advice`."""

    name: str
    title: str
    status: Literal["warning", "fine", "not checked"]
    finding: str
    advice: str = ""
    applies: bool = True

    def as_finding(self) -> Finding:
        return Finding(self.name.replace("_", "-"), "warning", self.finding, self.advice)


def lessons(fit: Fit, catalog: Catalog | None = None) -> list[Lesson]:
    """Run every check. `catalog`, the one fitted, shows what a fit without history left out."""
    if not fit.n_events:
        raise InputError(
            "the fit counts no events, so it is its prior and there is nothing to check"
        )
    return [
        quiet_period(fit),
        large_sequence(fit),
        earlier_event(fit, catalog),
        incompleteness(fit),
        smallest_magnitude(fit),
        changing_background(fit),
        prior_only(fit),
    ]


def quiet_period(fit: Fit) -> Lesson:
    """Check for enough background events at times when the background is over half the rate.

    A sequence's tail can pass for background, so nine draws in ten must agree that there is some.
    """
    window, model = fit.window, fit.model
    times = window.start + window.duration * (np.arange(500) + 0.5) / 500
    thetas = fit.draws[:: max(len(fit.draws) // 40, 1)]
    shares, counts = [], []
    for theta in thetas:
        background = model.background_rate(model.named(theta), times)
        quiet = fit.likelihood.intensity(theta, times) < 2 * background
        shares.append(quiet.mean())
        counts.append(np.mean(background * quiet) * window.duration)
    events = float(np.quantile(counts, 0.1))
    is_short = not events >= QUIET_EVENTS
    finding = (
        f"At a cautious estimate, the window holds {events:,.0f} background events (those "
        "that no earlier event triggered) at times when aftershocks do not hide them. It takes "
        f"{QUIET_EVENTS} to measure their rate."
    )
    advice = (
        "Aftershocks may dominate the window, so the background rate mu may be several times too "
        "high and the decay too fast. Use an earlier --start, to take in calm time before them."
        if np.quantile(shares, 0.1) < 0.5
        else "The window is mostly calm, but has too few events for the background rate mu to be "
        "well known. Use a longer window or a larger region."
    )
    return judge("quiet_period", is_short, finding, advice)


def large_sequence(fit: Fit) -> Lesson:
    """Check that the window holds a large event and enough events after it."""
    name = "large_sequence"
    if not fit.model.needs_magnitudes:
        return not_checked(name, "The model makes no use of magnitudes.")
    magnitudes = fit.within_region.events.magnitude[fit.within_region.n_history :]
    excess = magnitudes - fit.window.m0
    later = np.arange(len(magnitudes))[::-1]
    found = ((excess >= LARGE_ABOVE_M0 - 1e-9) & (later >= SEQUENCE_EVENTS)).any()
    i = excess.argmax()
    finding = (
        f"The window's largest event, M{magnitudes[i]:.1f}, is {excess[i]:.1f} units above the "
        f"smallest magnitude fitted (m0), and {later[i]:,} events follow it. A large sequence has "
        f"at least {LARGE_ABOVE_M0:g} units and {SEQUENCE_EVENTS} events."
    )
    advice = (
        "The fit has not seen how many aftershocks a large event has, so their growth with "
        "magnitude (alpha) is uncertain, and a forecast after a large event is an extrapolation. "
        "Widen the window or the region, or lower --m0 if the catalog is complete below it."
    )
    return judge(name, not found, finding, advice)


def earlier_event(fit: Fit, catalog: Catalog | None = None) -> Lesson:
    """Check whether a large event before the window's start has many aftershocks in the window."""
    name = "earlier_event"
    window = known = fit.window
    if catalog is not None:
        limits = (format_instant(day, window.events.dated) for day in (window.start, window.end))
        known = held_out_window(fit, catalog, *limits)
    lags = window.start - known.events.time[: known.n_history]
    is_inside = fit.model.in_region(known.events)
    magnitudes = np.where(is_inside, known.events.magnitude, np.nan)[: known.n_history]
    # A typical sequence, since a fit that lacks the event is biased: its largest aftershock is 1.2
    # units smaller, b = 1, and its events are spread evenly over five decades of time.
    decades = np.log10(1 + window.duration / np.maximum(lags, 0.01))
    with np.errstate(invalid="ignore"):
        inherited = np.nan_to_num(10 ** (magnitudes - window.m0 - 1.2) * decades / 5)
    include = "Use a file that holds that event, and a --start before it."
    if inherited.max(initial=0) >= max(INHERITED_SHARE * fit.n_events, 10):
        i = inherited.argmax()
        finding = f"An M{magnitudes[i]:.1f} came {lags[i]:.3g} days before the start."
        advice = (
            "It is kept as history, so the fit credits it with its aftershocks. But the first of "
            "them fall before the start, and those say most about the decay (c) and the growth "
            "with magnitude (alpha). Use a --start before it if you can."
            if window.n_history >= known.n_history - i
            else f"The fit does not know of it, so takes its aftershocks for background events, "
            f"or for those of smaller events. {include}"
        )
        return judge(name, True, finding, advice)
    is_unexplained = not (known.n_history or fit.model.background_varies)
    if is_unexplained and (ratio := _opening_rate(fit)) > 10:
        finding = (
            f"The window opens at {ratio:,.0f} times the rate of its second half, with no large "
            "event then or before to explain it."
        )
        advice = f"These look like aftershocks of an event that the fit does not know. {include}"
        return judge(name, True, finding, advice)
    finding = (
        f"None of the {known.n_history:,} earlier events is large and recent enough to matter."
        if known.n_history
        else "No earlier events are known, and the window does not open inside a sequence."
    )
    return judge(name, False, finding)


def _opening_rate(fit: Fit) -> float:
    """Return the first events' rate over the second half's, or 0 if a large event is among them."""
    window, events = fit.window, fit.within_region.events
    if len(events) < 2 * OPENING_EVENTS:
        return 0.0
    first = events.magnitude[:OPENING_EVENTS]
    if not events.has_magnitudes or first.max() - window.m0 >= LARGE_ABOVE_M0 - 1e-9:
        return 0.0
    half = window.duration / 2
    late = max(int(np.sum(events.time > window.end - half)), 1) / half
    return float(OPENING_EVENTS / max(events.time[OPENING_EVENTS - 1] - window.start, 1e-6) / late)


def incompleteness(fit: Fit) -> Lesson:
    """Test whether magnitudes rise with the rate, which in a complete catalog they do not."""
    name = "incompleteness"
    if fit.model.misses_events or fit.model.adapts:
        return judge(name, False, "The model allows for events lost at busy times.")
    if not (test := busy_times(fit.likelihood, fit.estimate)):
        reason = f"The test needs {2 * BUSIEST} events, with magnitudes and rates that differ."
        return not_checked(name, reason)
    verdict = "That is a sign" if test.lose_events else "That is no clear sign"
    finding = f"The {test}. {verdict} that small events go unrecorded then."
    advice = (
        "The fit then gives large events too few aftershocks (alpha too low) and too slow a start "
        "(c too high). Fit again with --detection auto, which learns how events were lost."
    )
    return judge(name, test.lose_events, finding, advice)


def smallest_magnitude(fit: Fit) -> Lesson:
    """Check that alpha stays put when the smallest events are left out."""
    name, model = "smallest_magnitude", fit.model
    scales_are_free = not {"mu", model.productivity_parameter} & model.fixed.keys()
    if not (model.needs_magnitudes and "alpha" in model.free_names and scales_are_free):
        return not_checked(name, "It takes a fit of alpha, the productivity and the background.")
    if model.fit_cost > COSTLIEST_REFIT:
        return not_checked(name, f"The {model.name} model takes too long to fit again.")
    refits = alpha_by_cutoff(fit)
    if refits.empty:
        return not_checked(name, f"It takes {FEWEST_EVENTS} events above a higher m0.")
    listed = ", ".join(f"{alpha:.2f} from M{m0:g}" for m0, alpha in refits["alpha"].items())
    own = fit.summary.loc["alpha", "q50"]
    finding = f"alpha is {own:.2f} from M{fit.window.m0:g} up. Fitted again, it is {listed}."
    if not refits["moved"].any():
        return judge(name, False, f"{finding} That is within chance, or too little to matter.")
    alphas = [own, *refits["alpha"]]
    advice = (
        "It moves by more than chance, so the model does not fully describe the smaller events, "
        f"and its interval is too narrow. Quote the range {min(alphas):.1f} to {max(alphas):.1f}."
    )
    if not model.misses_events:
        advice += " Lost events are the usual cause, which --detection auto allows for."
    return judge(name, True, finding, advice)


def changing_background(fit: Fit) -> Lesson:
    """Test a constant background against a smooth one, by their marginal likelihoods."""
    name = "changing_background"
    if has_code(fit.findings, "confounded"):
        finding = "The events do not show whether it changes, or whether they trigger one another."
        return judge(name, True, finding, UNSURE_BACKGROUND)
    if fit.model.background_varies:
        return judge(name, False, "The model allows for a background that changes.")
    if fit.model.adapts:
        return judge(name, False, "The model's gain follows changes in the rate.")
    if fit.n_events < EVENTS_FOR_SMOOTH:
        return not_checked(name, f"It takes {EVENTS_FOR_SMOOTH} events.")
    try:
        test = constancy(fit)
    except InputError as error:
        return not_checked(name, f"No smooth background fits: {error}.")
    n = test.smooth.n_events
    events = f"the first {n:,} events" if n < fit.n_events else "the events"
    if not test.rejected:
        finding = f"A background that is free to change explains {events} no better."
        return judge(name, False, finding)
    ratios = [each.derived.loc["branching_ratio", "estimate"] for each in (test.smooth, fit)]
    finding = (
        f"A constant background is rejected: one that is free to change explains {events} better, "
        f"by {test.gain:.1f} in marginal log-likelihood."
    )
    if fit.model.misses_events and not test.smooth.converged:
        return not_checked(name, "A smooth background does not converge beside this detection.")
    if has_code(test.smooth.findings, "confounded"):
        finding += " But it cannot be told from triggering here, so it is no remedy."
        return judge(name, True, finding, UNSURE_BACKGROUND)
    if np.isfinite(ratios).all():
        finding += " The branching ratio is then {:.2f}, and here {:.2f}.".format(*ratios)
    advice = (
        "A swarm, injection or a change in the network may be passing for triggering. Fit again "
        "with --smooth-background, or with --forcing FILE if the driver is known."
    )
    return judge(name, True, finding, advice)


def prior_only(fit: Fit) -> Lesson:
    """Find the parameters whose posterior is much like their prior."""
    name = "prior_only"
    if fit.priors is None:
        return not_checked(name, "Maximum likelihood has no priors.")
    scores = fit.priors.to_internal(fit.free_draws).clip(-8, 8)  # standard normal under the prior
    widths = dict(zip(fit.priors.keys, scores.std(axis=0), strict=True))
    unmoved = (scores.std(axis=0) > UNMOVED_SD) & (np.abs(scores.mean(axis=0)) < 1)
    named = [key for key, flag in zip(widths, unmoved, strict=True) if flag]
    shown = named or [max(widths, key=widths.__getitem__)]
    listed = ", ".join(f"{key} {widths[key]:.0%}" for key in shown)
    finding = (
        f"The data say little of {', '.join(named)}. A prior is the range assumed beforehand, "
        f"and the fit keeps this much of its width: {listed}."
        if named
        else "The data move or narrow every prior, the range assumed beforehand. The least "
        f"narrowed, {shown[0]}, keeps {widths[shown[0]]:.0%} of its width."
    )
    advice = (
        "For these parameters the result is what was assumed, not what was measured. "
        "Use more events, or priors that you can defend from similar sequences."
    )
    return judge(name, bool(named), finding, advice)


def judge(name: str, warns: bool, finding: str, advice: str = "") -> Lesson:
    usual_title, warning_title = TITLES[name]
    if warns:
        return Lesson(name, warning_title, "warning", finding, advice)
    return Lesson(name, usual_title, "fine", finding)


def not_checked(name: str, reason: str) -> Lesson:
    return Lesson(name, TITLES[name][0], "not checked", reason)
