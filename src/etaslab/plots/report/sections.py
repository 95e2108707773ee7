"""The report's sections. Each is a function of the fit, and None where it does not apply."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from etaslab.analysis.background import forced_share
from etaslab.analysis.declustering.thinning import background_table
from etaslab.analysis.methods import methods_paragraph, references
from etaslab.analysis.residuals import residuals
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.completeness import choose_m0
from etaslab.catalog.dates import format_instant
from etaslab.catalog.eras import Era, completeness_through_time
from etaslab.catalog.magnitudes import b_positive, estimate_b_value
from etaslab.findings import doubts_in
from etaslab.inference.other_programs import other_programs_table
from etaslab.inference.result import Fit
from etaslab.plots import fitted_events, fitted_parameters, style
from etaslab.plots.background import background_rate_figure, plotted_band
from etaslab.plots.report.layout import Section
from etaslab.plots.residuals import CHECKS, checks_figure, checks_table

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
    figure, data = fitted_events.overview_figure(fit), partial(fitted_events.overview_table, fit)
    return Section("The catalog", text, figure, name="fitted_events", data=data)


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
    figure = style.column_figure(fitted_events.draw_frequencies, fit)
    data = partial(fitted_events.frequency_table, fit)
    return Section("Magnitudes", text, figure, name="magnitude_frequency", data=data)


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
    figure = fitted_events.completeness_figure(events, eras)
    data = partial(pd.DataFrame, [era.to_dict(events.dated) for era in eras])
    return Section(
        "Completeness through time", text, figure, name="completeness_in_time", data=data
    )


def posteriors(fit: Fit) -> Section:
    # The generator only draws the priors' histograms.
    figure = fitted_parameters.prior_posterior_figure(fit, np.random.default_rng(fit.seed))
    title = "Posteriors against priors"
    text = "A posterior as wide as its prior was not measured. The lower row shows it close up."
    if fit.priors is None:
        title, text = "Uncertainty", "Maximum likelihood has no priors to compare with."
    if fit.method == "linearized":
        text += " The linearized method's posteriors are often too narrow; see --method exact."
    data = partial(fitted_parameters.draws_table, fit)
    return Section(title, text, figure, name="posteriors", data=data)


def pairs(fit: Fit) -> Section | None:
    if not 2 <= len(fit.model.free_names) <= MOST_PAIRED:
        return None
    text = "A thin ridge means that the data fix a combination of two parameters, not each of them."
    figure, data = fitted_parameters.pair_figure(fit), partial(fitted_parameters.draws_table, fit)
    return Section("Pairs of parameters", text, figure, name="parameter_pairs", data=data)


def triggering(fit: Fit) -> Section:
    text = "The rate of one event's direct aftershocks. They have aftershocks of their own."
    figure = style.column_figure(fitted_parameters.draw_triggering, fit)
    data = partial(fitted_parameters.triggering_table, fit)
    return Section("Triggering functions", text, figure, name="triggering", data=data)


def rate(fit: Fit) -> Section:
    text = "The rate at the estimate, given the events before, and its integral against the count."
    figure, data = fitted_events.rate_figure(fit), partial(fitted_events.rate_table, fit)
    return Section("Fitted rate", text, figure, name="fitted_rate", data=data)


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
        "Background through time",
        text,
        background_rate_figure(fit, band),
        downloads=downloads,
        name="background_in_time",
        data=band.copy,
    )


def residual_checks(fit: Fit) -> Section:
    result = residuals(fit)
    checks = {CHECKS[name]: check for name, check in result.checks().items()}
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
    data = partial(checks_table, result)
    return Section("Residuals", text, checks_figure(result), name="residuals", data=data)


def background(fit: Fit) -> Section:
    table = background_table(fit)
    probability = table["background_probability"].to_numpy()
    text = (
        "Each event's chance that no earlier event triggered it, at the estimate. The chances add "
        f"up to {probability.sum():,.1f}, so {probability.mean():.1%} of the events are "
        "background. `etaslab decluster` adds parents, clusters and mainshocks."
    )
    figure = fitted_events.background_figure(fit, probability)
    return Section(
        "Background or triggered",
        text,
        figure,
        downloads={"events.csv": table},
        name="background_probability",
        data=table.copy,
    )


def other_programs(fit: Fit) -> Section | None:
    table = other_programs_table(fit)
    if table.empty:
        return None
    text = (
        "The same fit as other programs write it, for those whose model can state it. Time is in "
        "days and distance in kilometres. The manual's page on publishing has their formulas."
    )
    shown = table.set_index(table["program"] + ": " + table["parameter"])
    shown = shown[["estimate", "q2.5", "q97.5"]]
    return Section("For other programs", text, table=shown, downloads={"other_programs.csv": table})


def methods(fit: Fit) -> Section:
    paragraph = methods_paragraph(fit)
    return Section("Methods", "\n".join([paragraph, *references(paragraph)]))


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
