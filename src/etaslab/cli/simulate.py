"""`etaslab simulate`"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import etaslab
from etaslab.cli import output as out
from etaslab.cli.catalog_options import BOX, TimeOptions, parse_region
from etaslab.cli.model_options import ModelOptions
from etaslab.cli.output import AsJson, Seed, print_facts
from etaslab.cli.parsing import parse_event, parse_parameters
from etaslab.errors import InputError
from etaslab.files import check_writable

if TYPE_CHECKING:
    from etaslab.analysis.long_catalogs.result import SyntheticCatalogs
    from etaslab.catalog.catalog import Catalog


def simulate(
    context: typer.Context,
    *,
    params: Annotated[
        str | None,
        typer.Option(help="Use these parameters, as in mu=0.1,K=0.089,alpha=2.29,c=0.11,p=1.08."),
    ] = None,
    from_fit: Annotated[
        Path | None,
        typer.Option(
            metavar="FIT",
            help="Make long catalogs like the one in this stored fit. An --end in days then counts "
            "from the start.",
        ),
    ] = None,
    catalogs: Annotated[
        int,
        typer.Option(min=1, help="With --from-fit, make this many, from the fit's uncertainty."),
    ] = 1,
    m0: Annotated[
        float | None, typer.Option(help="Simulate events from this magnitude up.")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="T", help="Start at this day or ISO date. The default is day 0."),
    ] = None,
    end: Annotated[str, typer.Option(metavar="T", help="End at this day or ISO date.")],
    mainshock: Annotated[
        list[str] | None,
        typer.Option(
            metavar="T:M",
            help="Add an event of magnitude M at time T, which may be before the start. You can "
            "repeat this option.",
        ),
    ] = None,
    b: Annotated[
        float | None, typer.Option(help="Draw magnitudes with this b-value. The default is 1.")
    ] = None,
    m_max: Annotated[
        float | None,
        typer.Option(
            help="Draw no magnitude above this. By default there is no limit, or with "
            "--from-fit it is 0.5 above the largest event."
        ),
    ] = None,
    max_events: Annotated[
        int, typer.Option(help="Stop with an error after this many events.")
    ] = 1_000_000,
    choice: ModelOptions,
    times: TimeOptions,
    box: Annotated[
        str | None, typer.Option(metavar=BOX, help="Simulate a space-time model in this box.")
    ] = None,
    region: Annotated[
        Path | None,
        typer.Option(help="Simulate a space-time model in this GeoJSON file's polygons."),
    ] = None,
    seed: Seed = 0,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="Write the catalog to this CSV file.")
    ],
    as_json: AsJson = False,
) -> None:
    """Simulate a catalog.

    A model that loses events writes only those that would be recorded.

    \b
    Examples:
      etaslab simulate --from-fit fit.nc --end 365250 --catalogs 10 -o synthetic.csv
    """
    if (params is None) == (from_fit is None):
        raise InputError("give either --params or --from-fit")
    if from_fit:
        own = {"from_fit", "catalogs", "start", "end", "m_max", "seed", "output", "as_json", "part"}
        _refuse_others(context, own)
        check_writable(output, keep=from_fit)
        fit = etaslab.load_fit(from_fit, choice.part or ())
        result = etaslab.synthetic_catalogs(
            fit, end, start, n_catalogs=catalogs, m_max=m_max, seed=seed
        )
        _write_synthetic(result, output, as_json)
        return
    if catalogs > 1:
        raise InputError("--catalogs goes with --from-fit")
    import numpy as np

    from etaslab.catalog.write import write_catalog
    from etaslab.models.simulation import simulate as simulation

    thinning = choice.known_completeness
    if thinning.helmstetter and not thinning.incomplete_after:
        choice = replace(choice, known_completeness=replace(thinning, incomplete_after=mainshock))
    catalog = simulation.simulate(
        parse_parameters(params or ""),
        start or "0",
        end,
        np.random.default_rng(seed),
        choice.build(times, parse_region(box, region)),
        m0=m0,
        b=b,
        m_max=m_max,
        imposed=_imposed_events(mainshock or [], simulation.is_date(start or "0")),
        max_events=max_events,
    )
    write_catalog(catalog, output)
    print_facts({"n_events": len(catalog), "output": str(output)}, as_json)


def _refuse_others(context: typer.Context, allowed: set[str]) -> None:
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if option.name not in allowed and source and source.name == "COMMANDLINE":
            raise InputError(f"{option.opts[0]} cannot go with --from-fit, whose fit has the model")


def _write_synthetic(result: "SyntheticCatalogs", output: Path, as_json: bool) -> None:
    with out.progress() as progress:
        progress("comparing with the real catalog")
        out.report(result.findings)
        facts = {"n_events": result.write(output, progress), "output": str(output)}
    facts |= result.to_dict()
    if as_json:
        out.print_json(facts)
        return
    shown = (
        "output",
        "n_catalogs",
        "n_events",
        "start",
        "end",
        "m_max",
        "b_value",
        "branching_ratio",
    )
    print_facts({name: facts[name] for name in shown})
    print("\nThe real catalog, and synthetic spans of the same length:\n")
    out.print_table(result.comparison.to_dict("index"))


def _imposed_events(mainshocks: list[str], dated: bool) -> "Catalog":
    from etaslab.catalog.catalog import Catalog
    from etaslab.catalog.dates import parse_instant

    events = [parse_event(text, "--mainshock") for text in mainshocks]
    times = [parse_instant(time, dated, "the mainshock's time") for time, _ in events]
    return Catalog(times, [magnitude for _, magnitude in events], dated=dated)
