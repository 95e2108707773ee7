"""The report's sections. Each is a function of the fit, and None where it does not apply."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from etaslab.analysis.background import forced_share
from etaslab.analysis.declustering.thinning import background_table
from etaslab.analysis.residuals import residuals
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.completeness import choose_m0
from etaslab.catalog.dates import format_instant
from etaslab.catalog.eras import Era, completeness_through_time
from etaslab.catalog.magnitudes import b_positive, estimate_b_value
from etaslab.findings import doubts_in
from etaslab.inference.result import Fit
from etaslab.plots import fitted_events, fitted_parameters, style
from etaslab.plots.background import background_rate_figure, plotted_band
from etaslab.plots.report.layout import Section
from etaslab.plots.residuals import CHECKS, draw_bands, draw_checks, p_label

MOST_PAIRED = 16  # parameters; a grid of more cannot be read


def parameters(fit: Fit) -> Section:
    units = {p.name: f"{p.name} ({p.unit})" for p in fit.model.parameters if p.unit}
    table = pd.concat([fit.summary, fit.derived])
    if fit.priors:
        priors = fit.priors.specs().items()
        specs = [spec if key in fit.names else f"{key}: {spec}" for key, spec in priors]
        table["prior"] = pd.Series(specs, fit.model.free_names)
    units |= {name: f"{units.get(name, name)}, fixed" for name in fit.model.fixed}
    text = (
        "The branching ratio is the mean number of direct aftershocks, for lags up to the window's "
        "length and magnitudes up to its largest. The unbounded one has neither limit."
    )
    return Section("Parameters", text, table=table.rename(units))


def overview(fit: Fit) -> Section:
    text = f"{fit.n_events:,} events are fitted."
    n_outside = len(fit.window.events) - len(fit.within_region.events)
    if n_others := fit.n_history - n_outside:
        text += f" Another {n_others:,} are not, but can trigger them."
    if n_outside:
        text += f" The {n_outside:,} outside the region can trigger them too, and are not shown."
    if dropped := fit.window.events.dropped:
        counts = ", ".join(f"{count:,} {reason}" for reason, count in dropped.items())
        text += f" Rows dropped from the file: {counts}."
    if fit.window.events.has_magnitudes:
        text += " In the last panel, a gap under the events after a large one means lost events."
    if fit.model.misses_events:
        text += " At the fitted completeness, where it is above m0, half the events are recorded."
    return Section("The catalog", text, fitted_events.overview_figure(fit))


def magnitudes(fit: Fit) -> Section | None:
    if not np.isfinite(fit.window.m0):
        return None
    text = "A complete catalog follows the straight line down to m0."
    doubts = doubts_in(choose_m0(_fitted_events(fit), fit.window.m0).findings)
    if doubts and fit.model.misses_events:
        text += " Here small events seem to be missing. The fit allows for any that were lost in"
        text += " the way that its detection describes."
    elif doubts:
        text += f" Here {doubts[0]}."
    return Section("Magnitudes", text, fitted_events.magnitude_figure(fit))


def _fitted_events(fit: Fit) -> Catalog:
    return fit.window.events.subset(fit.likelihood.counted)


def fitted_eras(fit: Fit) -> list[Era]:
    return completeness_through_time(_fitted_events(fit))


def completeness(fit: Fit) -> Section | None:
    eras = fitted_eras(fit)
    if len(eras) < 2:
        return None
    events = _fitted_events(fit)
    text = (
        "The magnitude from which each span of time seems fully recorded. "
        "It cannot be below m0 here. Where it is well above m0, small events are missing."
    )
    if usual := estimate_b_value(events.magnitude, fit.window.m0):
        positive = b_positive(events.time, events.magnitude)
        text += f" The b-value of all these events is {usual.estimate:.2f} ± {usual.sd:.2f}."
        if positive:
            text += (
                " From the rises between one event and the next (b-positive), which missing events "
                f"affect far less, it is {positive.estimate:.2f} ± {positive.sd:.2f}."
            )
    figure = fitted_events.completeness_figure(fit, events, eras)
    return Section("Completeness through time", text, figure)


def posteriors(fit: Fit) -> Section:
    # The generator only draws the priors' histograms.
    figure = fitted_parameters.prior_posterior_figure(fit, np.random.default_rng(fit.seed))
    if fit.priors is None:
        return Section("Uncertainty", "Maximum likelihood has no priors to compare with.", figure)
    text = "A posterior as wide as its prior was not measured. The lower row shows it close up."
    if fit.method == "linearized":
        text += " The linearized method's posteriors are often too narrow; see --method exact."
    return Section("Posteriors against priors", text, figure)


def pairs(fit: Fit) -> Section | None:
    if not 2 <= len(fit.model.free_names) <= MOST_PAIRED:
        return None
    text = "A thin ridge means that the data fix a combination of two parameters, not each of them."
    return Section("Pairs of parameters", text, fitted_parameters.pair_figure(fit))


def triggering(fit: Fit) -> Section:
    text = "The rate of one event's direct aftershocks. They have aftershocks of their own."
    return Section("Triggering functions", text, fitted_parameters.fitted_triggering_figure(fit))


def rate(fit: Fit) -> Section:
    text = "The rate at the estimate, given the events before, and its integral against the count."
    return Section("Fitted rate", text, fitted_events.rate_figure(fit))


def changing_background(fit: Fit) -> Section | None:
    if not fit.model.background_varies:
        return None
    text = "The observed and the fitted rate are means over bins. "
    if fit.model.driver:
        share = forced_share(fit, np.random.default_rng(fit.seed))
        text += (
            "The forcing directly causes {estimate:.0%} of the events (95%: {low:.0%} to "
            "{high:.0%}), and their aftershocks are not counted in that."
        ).format(estimate=share["estimate"], low=share["q2.5"], high=share["q97.5"])
    else:
        text += "The band holds for each time by itself, and allows for the other parameters."
    band = plotted_band(fit)
    times = [format_instant(day, fit.window.events.dated) for day in band["time"]]
    downloads = {"background.csv": band.assign(time=times)}
    return Section(
        "Background through time", text, background_rate_figure(fit, band), downloads=downloads
    )


def residual_checks(fit: Fit) -> Section:
    result = residuals(fit)
    checks = {CHECKS[name]: check for name, check in result.checks().items()}
    figure, grid = style.new_figure(1, 3, height=2.6)
    draw_bands(grid[0], result)
    draw_checks(grid[0], result)
    for i, (title, check) in enumerate(checks.items()):
        style.title_panel(grid[0, i], i, f"{title}, {p_label(check)}")
    style.shared_legend(figure)
    text = "If the model is right, events are evenly spread in transformed time. "
    if failed := [title for title, check in checks.items() if check.rejects]:
        text += f"These tests reject it at the 5% level: {', '.join(failed)}."
    else:
        text += "No test rejects it."
    if fit.model.has_averaged_rate:
        text += " This model's rate is an average, so the limits come from simulated catalogs."
    if fit.model.has_latent_background:
        text += " The fitted background takes up slow misfit, so only the gaps' test has power."
    if result.n_ties:
        text += f" Events at the same time as the one before: {result.n_ties:,}."
    return Section("Residuals", text, figure)


def background(fit: Fit) -> Section:
    table = background_table(fit)
    probability = table["background_probability"].to_numpy()
    text = (
        "Each event's chance that no earlier event triggered it, at the estimate. The chances add "
        f"up to {probability.sum():,.1f}, so {probability.mean():.1%} of the events are "
        "background. `etaslab decluster` adds parents, clusters and mainshocks."
    )
    figure = fitted_events.background_figure(fit, probability)
    return Section("Background or triggered", text, figure, downloads={"events.csv": table})


SECTIONS: list[Callable[[Fit], Section | None]] = [
    parameters,
    overview,
    magnitudes,
    completeness,
    posteriors,
    pairs,
    triggering,
    rate,
    changing_background,
    residual_checks,
    background,
]
