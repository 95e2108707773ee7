"""`etaslab decluster`"""

from pathlib import Path
from typing import Annotated

import typer

from etaslab.cli import output as out
from etaslab.cli.check import StoredFit
from etaslab.cli.model_options import OwnParts
from etaslab.files import check_writable


def decluster(
    *,
    stored: StoredFit,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Write the tables and the report to this folder."
        ),
    ] = None,
    draws: Annotated[
        int, typer.Option(min=0, metavar="N", help="Also write this many random family trees.")
    ] = 0,
    seed: out.Seed = 0,
    part: OwnParts = None,
    as_json: out.AsJson = False,
) -> None:
    """Say who triggered whom, and keep each cluster's largest event.

    \b
    Examples:
      etaslab decluster fit.nc -o declustered
    """
    import etaslab
    from etaslab.plots.report.declustering_folder import FILES

    for name in FILES if output else ():
        check_writable(Path(output or "", name), keep=stored)
    fit = etaslab.load_fit(stored, part or ())
    with out.progress() as progress:
        result = etaslab.decluster(fit, draws, seed, progress=progress)
        if output:
            progress("writing the files")
            etaslab.write_declustering(result, output)
    out.report(result.findings)
    facts = result.to_dict()
    if as_json:
        out.print_json(facts)
        return
    estimate, low, high = result.background_count.values()
    lines = {
        "events": f"{facts['n_events']:,}",
        "background": f"{estimate:,.0f} (95%: {low:,.0f} to {high:,.0f})",
        "clusters": f"{facts['n_clusters']:,}, with {facts['n_mainshocks']:,} fitted mainshocks",
    }
    if test := result.steadiness:
        lines["steady"] = "no" if test.is_rejected else "the mainshocks could be"
    out.print_facts(lines)
    if facts["b_values"]:
        print()
        out.print_table(facts["b_values"], "b-value")
