"""`write_report`: a fit and its checks as one HTML file that needs no other."""

from etaslab.analysis.aftershocks.checks import sequence_lessons
from etaslab.analysis.aftershocks.context import context_of
from etaslab.catalog.catalog import Catalog
from etaslab.files import PathLike, write_text
from etaslab.findings import Findings, worst_first
from etaslab.inference.checks.lessons import Lesson, lessons
from etaslab.inference.later_catalog import as_fitted
from etaslab.inference.result import Fit
from etaslab.plots.report.layout import render_page
from etaslab.plots.report.sections import SECTIONS, parameters, posteriors


def write_report(
    fit: Fit, path: PathLike, *, title: str = "Check of a fit", catalog: Catalog | None = None
) -> list[Lesson]:
    """Check a fit, and write the checks and their figures as one HTML page.

    Args:
        fit: The fit to check.
        path: The file to write.
        title: The page's heading.
        catalog: The one that was fitted, which shows what a fit without history left out. For the
            fit of an aftershock forecast it is a newer one, against which the forecast is judged.

    Returns:
        The outcome of each check, with its `status`, `finding` and `advice`.
    """
    context = context_of(fit)
    outcomes = sequence_lessons(fit, context, catalog) if context else lessons(fit, catalog)
    builders = SECTIONS if fit.n_events else [parameters, posteriors]
    sections = [section for build in builders if (section := build(fit))]
    if fit.model.has_places:
        from etaslab.plots.report.spatial_sections import spatial_sections

        sections += spatial_sections(fit)
    page = render_page(
        fit,
        title,
        sections,
        known_findings(fit, catalog),
        heading="Can this forecast be relied on?"
        if context
        else "Can this catalog support the fit?",
        credit="" if context else "The warnings follow Naylor, Serafini, Lindgren and Main (2023).",
        lessons=sorted(outcomes, key=lambda lesson: lesson.status != "warning"),
    )
    write_text(path, page)
    return outcomes


def known_findings(fit: Fit, catalog: Catalog | None) -> Findings:
    """Return what was known of a fit and of the catalog given with it, before any check."""
    return worst_first(fit.findings, () if catalog is None else as_fitted(fit, catalog).findings)
