"""What each of the paper's experiments shows, in sentences that follow from the run's own fits."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.triggering import mainshock_quantities, productivity_at
from etaslab.inference.result import Fit

Fits = Mapping[str, Fit]
Truth = Mapping[str, float]

NEGLIGIBLE_SHIFT = 0.25  # standard deviations, as in the claim about starting values
CLEAR_SHIFT = 1.0
PRIOR_TAIL = 0.025


def in_words(names: Iterable[str]) -> str:
    *others, last = [*names] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def missed(fit: Fit, truth: Truth) -> list[str]:
    """List the parameters whose 95% intervals do not hold the truth."""
    low, high = fit.summary["q2.5"], fit.summary["q97.5"]
    return [name for name, value in truth.items() if not low[name] <= value <= high[name]]


def _truth_held(misses: list[str]) -> str:
    return f"misses the true {in_words(misses)}" if misses else "holds every true value"


def _span(values: pd.Series) -> str:
    low, high = (f"{end:.1f}" for end in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def _at_most(shift: float) -> str:
    if shift < 0.01:
        return "under 0.01 standard deviations"
    return f"up to {float(f'{shift:.2g}'):g} standard deviations"


def _largest_shift(fits: Fits) -> float:
    """Return the range of the fits' medians in standard deviations, for the worst parameter."""
    medians, sds = (
        np.array([fit.summary[statistic] for fit in fits.values()]) for statistic in ("q50", "sd")
    )
    return float((np.ptp(medians, axis=0) / sds.mean(axis=0)).max())


def on_priors(draws: Mapping[str, np.ndarray], truth: Truth) -> str:
    below = {name: np.mean(draws[name] < value) for name, value in truth.items()}
    beyond = {name: min(share, 1 - share) for name, share in below.items()}
    outliers = [
        f"The true {name} lies far out in its prior, which has {share:.1%} of its weight beyond it."
        for name, share in beyond.items()
        if share < PRIOR_TAIL
    ]
    return " ".join(outliers) or "Every true value lies within the central 95% of its prior."


def on_starts(groups: Iterable[Fits]) -> str:
    groups = [fits for fits in groups if len(fits) > 1]
    if not groups:
        return "**The starting values were not compared,** since only one set was fitted."
    shift = max(map(_largest_shift, groups))
    verdict = "do not matter" if shift < NEGLIGIBLE_SHIFT else "matter"
    return (
        f"**The starting values {verdict}.** From different starts, the linearized medians differ "
        f"by {_at_most(shift)}."
    )


def on_sequence(quiet: Fit, seeded: Fit) -> str:
    factors = quiet.summary["sd"] / seeded.summary["sd"]
    narrower = [f"{name} {factor:.1f} times" for name, factor in factors[factors > 1.5].items()]
    if not narrower:
        return "The large sequence makes no exact posterior much narrower."
    return f"The large sequence narrows the exact posterior of {in_words(narrower)}."


def on_widths(title: str, linearized: Fit, exact: Fit) -> str:
    ratios = exact.summary["sd"] / linearized.summary["sd"]
    return (
        f"{title}: the exact posteriors are {_span(ratios)} times as wide as the linearized ones. "
        f"The ratio is largest for {ratios.idxmax()}."
    )


def on_extrapolation(title: str, fit: Fit, simulation: Mapping[str, Any]) -> str:
    low, median, high = _share_of_aftershocks(fit, simulation)
    return (
        f"{title}: the {fit.method} fit expects {median:.0%} of the true direct aftershocks of an "
        f"M{simulation['mainshock']['magnitude']:.3g} (95% interval: {low:.0%} to {high:.0%})."
    )


def _share_of_aftershocks(fit: Fit, simulation: Mapping[str, Any]) -> np.ndarray:
    """Return the 2.5, 50 and 97.5% points of the mainshock's direct aftershocks, over the truth."""
    m0, mainshock = simulation["m0"], simulation["mainshock"]
    event = m0, mainshock["magnitude"], simulation["end"] - mainshock["time"]
    fitted, true = (
        mainshock_quantities(values, *event)["mainshock_aftershocks"].to_numpy()
        for values in (productivity_at(fit, fit.named_draws, m0), simulation["truth"])
    )
    return np.quantile(fitted / true, [0.025, 0.5, 0.975])


def intervals_held(fits: Fits, truth: Truth) -> pd.Series:
    """Count, by parameter, the fits whose 95% interval holds the truth."""
    misses = [name for fit in fits.values() for name in missed(fit, truth)]
    return pd.Series({name: len(fits) - misses.count(name) for name in truth})


def on_coverage(linearized: Fits, exact: Fits, truth: Truth) -> str:
    narrow, wide = (intervals_held(fits, truth).mean() / len(fits) for fits in (linearized, exact))
    return (
        f"**By the paper's method, 95% intervals hold the truth {narrow:.0%} of the time** "
        f"in {len(linearized)} seeded catalogs. With the same priors, exact ones hold it "
        f"{wide:.0%} of the time."
    )


def on_history(without: Fit, kept: Fit, truth: Truth) -> str:
    lost, left = missed(without, truth), missed(kept, truth)
    if len(left) < len(lost):
        lead = f"History {'improves' if left else 'repairs'} a late start"
    else:
        lead = "History repairs nothing here"
    return (
        f"**{lead}.** From day {without.window.start:g}, the exact fit {_truth_held(lost)}. "
        f"With the earlier events kept as history, it {_truth_held(left)}."
    )


def on_quiet_period(fits: Fits, mainshock_time: float) -> str:
    by_start = sorted(fits.values(), key=lambda fit: fit.window.start)
    early = [fit for fit in by_start if fit.window.start <= mainshock_time]
    if not early:
        return "No fit starts before the mainshock."
    steps = []
    for fit in early:
        low, median, high = fit.summary.loc["mu", ["q2.5", "q50", "q97.5"]]
        steps.append(f"{median:.2g} ({low:.2g} to {high:.2g}) from day {fit.window.start:g}")
    return f"Without history, the exact median and 95% interval of mu are {in_words(steps)}."


def on_loss(complete: Fit, incomplete: Fit, truth: Truth) -> str:
    lost = f"Losing {complete.n_events - incomplete.n_events:,} of {complete.n_events:,} events"
    shifts = (incomplete.summary["q50"] - complete.summary["q50"]) / complete.summary["sd"]
    moves = [
        f"{verb} {in_words(shifts.index[moved])}"
        for verb, moved in [("raises", shifts > CLEAR_SHIFT), ("lowers", shifts < -CLEAR_SHIFT)]
        if moved.any()
    ]
    if not moves:
        return (
            f"**The loss hardly changes the fit.** {lost} shifts the exact medians by "
            f"{_at_most(shifts.abs().max())}."
        )
    return (
        f"**Missing aftershocks bias the fit.** {lost} {', and '.join(moves)}, by "
        f"{_at_most(shifts.abs().max())}. The exact fit then "
        f"{_truth_held(missed(incomplete, truth))}."
    )


def on_bins(fits: Fits, exact: Fit) -> str:
    fits = {name: fit for name, fit in fits.items() if fit.converged}
    if len(fits) < 2:
        return "**The time bins were not compared,** since fewer than two fits converged."
    ratios = pd.DataFrame([fit.summary["sd"] / exact.summary["sd"] for fit in fits.values()])
    changes = ratios.max() / ratios.min()
    worst = ratios.max().idxmin()
    return (
        f"**The time bins change a width by up to {changes.max():.1f} times** (that of "
        f"{changes.idxmax()}), and a median by {_at_most(_largest_shift(fits))}. "
        f"With any bins, the posterior of {worst} is at most "
        f"{ratios[worst].max():.0%} as wide as the exact one."
    )


def on_remedy(plain: Fit, auto: Fit, simulation: Mapping[str, Any]) -> str:
    before, after = (missed(fit, simulation["truth"]) for fit in (plain, auto))
    shares = [_share_of_aftershocks(fit, simulation)[1] for fit in (plain, auto)]
    if not before:
        lead = "The plain fit needs no remedy"
    elif len(after) < len(before):
        lead = f"Learning the loss {'lessens' if after else 'removes'} the bias"
    else:
        lead = "Learning the loss does not remove the bias"
    return (
        f"**{lead}.** The plain fit expects {shares[0]:.0%} of the mainshock's true direct "
        f"aftershocks. With `--detection auto`, which is told nothing, the fit expects "
        f"{shares[1]:.0%}, and {_truth_held(after)}."
    )
