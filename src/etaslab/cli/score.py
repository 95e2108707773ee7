"""`etaslab score`"""

from pathlib import Path
from typing import Annotated

import typer

from etaslab.cli import output as out
from etaslab.cli.catalog_options import CatalogOptions
from etaslab.cli.check import StoredFit
from etaslab.cli.model_options import OwnParts


def score(
    *,
    stored: StoredFit,
    source: CatalogOptions,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="T", help="Start at this day or ISO date. The default is the fit's end."
        ),
    ] = None,
    end: Annotated[
        str | None,
        typer.Option(
            metavar="T", help="End at this day or ISO date. The default is the last event."
        ),
    ] = None,
    schedule: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="For a fit with --forcing, read the rates after its end from this file.",
        ),
    ] = None,
    part: OwnParts = None,
    as_json: out.AsJson = False,
) -> None:
    """Score a fit on events that it has not seen."""
    from etaslab.analysis import score as scoring
    from etaslab.inference.storage import load_fit

    fit = load_fit(stored, part or ())
    rates = schedule and source.read_series(schedule, fit.model.driver)
    result = scoring.score(
        fit, source.like(fit).read(span=(start, end)), start, end, schedule=rates
    )
    facts = result.to_dict()
    del facts["findings"], facts["warnings"]
    out.report(result.findings)
    out.print_facts(facts, as_json)
