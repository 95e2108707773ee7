"""`etaslab anomalies`"""

import textwrap
from itertools import product
from pathlib import Path
from typing import Annotated

import typer

from etaslab.cli import output as out
from etaslab.cli.catalog_options import ReadingOptions
from etaslab.cli.check import StoredFit
from etaslab.cli.model_options import OwnParts
from etaslab.files import check_writable


def anomalies(
    *,
    stored: StoredFit,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="T",
            help="Test for a change at this day or ISO date, which you chose before you saw the "
            "events. By default the likeliest time is searched for.",
        ),
    ] = None,
    catalog: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also test this catalog's events after the fit's end."),
    ] = None,
    simulations: Annotated[
        int, typer.Option(max=100_000, metavar="N", help="Simulate this many steady catalogs.")
    ] = 199,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write a report to this folder."),
    ] = None,
    seed: out.Seed = 0,
    reading: ReadingOptions,
    part: OwnParts = None,
    as_json: out.AsJson = False,
) -> None:
    """Test whether a change, a lull or a run of foreshocks is real.

    \b
    Examples:
      etaslab anomalies fit.nc -o anomalies
      etaslab anomalies fit.nc --at 2019-07-04 --catalog newer.csv
    """
    import etaslab

    if output:
        from etaslab.plots.report.anomalies_folder import FILES

        for name, source in product(FILES, (stored, catalog)):
            check_writable(output / name, keep=source)
    fit = etaslab.load_fit(stored, part or ())
    later = reading.like(fit).read_file(catalog) if catalog else None
    with out.progress() as progress:
        result = etaslab.anomalies(
            fit, at=at, catalog=later, simulations=simulations, seed=seed, progress=progress
        )
        out.report(result.findings)
        if output:
            etaslab.write_anomalies(result, output)
    if as_json:
        out.print_json(result.to_dict())
        return
    for answer in result.answers.values():
        print(answer.question, textwrap.indent(textwrap.fill(answer.sentence, 96), "  "), sep="\n")
