"""`etaslab check`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from etaslab.cli import output as out
from etaslab.cli.catalog_options import ReadingOptions
from etaslab.cli.info import print_eras
from etaslab.cli.model_options import OwnParts
from etaslab.files import check_writable
from etaslab.findings import note

StoredFit = Annotated[
    Path,
    typer.Argument(metavar="FIT", help="Read the fit that `etaslab fit -o` stored in this file."),
]


def check(
    *,
    stored: StoredFit,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="Write the report to this file.")
    ] = Path("report.html"),
    figures: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Write every figure to this folder as PDF and PNG, with the table behind it.",
        ),
    ] = None,
    catalog: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Look in this catalog for earlier events that the fit left out. For the fit of an "
            "aftershock forecast, give a newer catalog to judge it by.",
        ),
    ] = None,
    events: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write each event's background probability as CSV."),
    ] = None,
    declustered: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write one random choice of background events as CSV. See `decluster` too.",
        ),
    ] = None,
    reading: ReadingOptions,
    part: OwnParts = None,
    as_json: out.AsJson = False,
) -> None:
    """Check a fit, and write a report as one web page.

    \b
    Examples:
      etaslab check fit.nc -o report.html
      etaslab check fit.nc --figures figures
    """
    from etaslab.analysis.agreement import fit_notes
    from etaslab.analysis.declustering.thinning import background_table, thinned
    from etaslab.analysis.residuals import residuals
    from etaslab.inference.storage import load_fit
    from etaslab.plots.report.page import FIGURE_FILES, known_findings, write_report
    from etaslab.plots.report.sections import fitted_eras
    from etaslab.tables import write_table

    in_folder = [figures / name for name in FIGURE_FILES] if figures else []
    for target in filter(None, [output, events, declustered, *in_folder]):
        for source in (stored, catalog):
            check_writable(target, keep=source)
    fit = load_fit(stored, part or ())
    whole = reading.like(fit).read_file(catalog) if catalog else None
    out.report(known_findings(fit, whole), fit_notes(fit))
    lessons = write_report(
        fit, output, title=f"Check of {stored.name}", catalog=whole, figures=figures
    )
    if events:
        write_table(background_table(fit), events)
    if declustered:
        write_table(thinned(background_table(fit), fit.seed), declustered)
    tests = residuals(fit).checks() if fit.n_events else {}
    checks = {name: asdict(each) for name, each in tests.items()}
    eras = [era.to_dict(fit.window.events.dated) for era in fitted_eras(fit)]
    if as_json:
        found = {lesson.name: asdict(lesson) for lesson in lessons}
        out.print_json(
            {
                "report": str(output),
                "lessons": found,
                "residuals": checks,
                "completeness_through_time": eras,
            },
            [lesson.as_finding() for lesson in lessons if lesson.status == "warning"],
        )
    else:
        for lesson in (each for each in lessons if each.applies):
            print(f"{lesson.status:<11}  {lesson.title}. {lesson.finding}")
            if lesson.advice:
                print(f"{'':<13}{lesson.advice}")
        if checks:
            print()
            out.print_table(checks, "residual test")
        print_eras(eras, f", of the fitted events, so never below m0 = {fit.window.m0:g}")
        out.report([note("report", f"the report is {output}")])
