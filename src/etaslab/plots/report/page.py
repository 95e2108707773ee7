"""`write_report`: a fit and its checks as one HTML file that needs no other."""

import pandas as pd

from etaslab.analysis.aftershocks.checks import sequence_lessons
from etaslab.analysis.aftershocks.context import context_of
from etaslab.catalog.catalog import Catalog
from etaslab.files import PathLike, write_text
from etaslab.findings import Findings, worst_first
from etaslab.folders import whole_folder
from etaslab.inference.checks.lessons import Lesson, lessons
from etaslab.inference.later_catalog import as_fitted
from etaslab.inference.other_programs import other_programs_table
from etaslab.inference.result import Fit
from etaslab.plots.report.figures import figure_files, write_figures
from etaslab.plots.report.layout import Section, render_page
from etaslab.plots.report.sections import SECTIONS, methods, other_programs, parameters, posteriors
from etaslab.plots.style import in_own_style
from etaslab.tables import write_table

FIGURES = (
    *("fitted_events", "magnitude_frequency", "completeness_in_time", "posteriors"),
    *("parameter_pairs", "triggering", "fitted_rate", "background_in_time", "residuals"),
    *("background_probability", "fitted_maps", "decay_by_magnitude", "gain_in_time"),
    "background_map",
)
FIGURE_FILES = (*figure_files(FIGURES), "estimates.csv", "other_programs.csv", "methods.txt")


@in_own_style
def write_report(
    fit: Fit,
    path: PathLike,
    *,
    title: str = "Check of a fit",
    catalog: Catalog | None = None,
    figures: PathLike | None = None,
) -> list[Lesson]:
    """Check a fit, and write the checks and their figures as one HTML page.

    Args:
        fit: The fit to check.
        path: The file to write.
        title: The page's heading.
        catalog: The one that was fitted, which shows what a fit without history left out. For the
            fit of an aftershock forecast it is a newer one, against which the forecast is judged.
        figures: A folder for every figure as PDF and PNG with the table behind it, and for
            `estimates.csv`, `other_programs.csv` and `methods.txt`.

    Returns:
        The outcome of each check, with its `status`, `finding` and `advice`.
    """
    fit, catalog = Fit.of(fit), None if catalog is None else Catalog.of(catalog)
    context = context_of(fit)
    outcomes = sequence_lessons(fit, context, catalog) if context else lessons(fit, catalog)
    builders = SECTIONS if fit.n_events else [parameters, posteriors]
    sections = [section for build in builders if (section := build(fit))]
    if fit.model.has_places:
        from etaslab.plots.report.spatial_sections import spatial_sections

        sections += spatial_sections(fit)
    sections += filter(None, [other_programs(fit), methods(fit)])
    # A lesson tells of lost events in full.
    findings = tuple(x for x in known_findings(fit, catalog) if x.code != "lost-events")
    page = render_page(
        fit,
        title,
        sections,
        findings,
        heading="Can this forecast be relied on?"
        if context
        else "Can this catalog support the fit?",
        credit="" if context else "The warnings follow Naylor, Serafini, Lindgren and Main (2023).",
        lessons=sorted(outcomes, key=lambda lesson: lesson.status != "warning"),
    )
    if figures is not None:
        _write_for_a_paper(fit, sections, figures)
    write_text(path, page)
    return outcomes


def _write_for_a_paper(fit: Fit, sections: list[Section], folder: PathLike) -> None:
    with whole_folder(folder, FIGURE_FILES) as staging:
        write_figures(sections, staging, fit.window.events.dated)
        estimates = pd.concat([fit.summary, fit.derived])
        write_table(estimates.reset_index(names="parameter"), staging / "estimates.csv")
        if len(restated := other_programs_table(fit)):
            write_table(restated, staging / "other_programs.csv")
        write_text(staging / "methods.txt", methods(fit).text.replace("\n", "\n\n") + "\n")


def known_findings(fit: Fit, catalog: Catalog | None) -> Findings:
    """Return what was known of a fit and of the catalog given with it, before any check."""
    return worst_first(fit.findings, () if catalog is None else as_fitted(fit, catalog).findings)
