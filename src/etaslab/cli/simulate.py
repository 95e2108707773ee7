"""`etaslab simulate`"""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from etaslab.cli.catalog_options import BOX, TimeOptions, parse_region
from etaslab.cli.model_options import ModelOptions
from etaslab.cli.output import AsJson, Seed, print_facts
from etaslab.cli.parsing import parse_event, parse_parameters

if TYPE_CHECKING:
    from etaslab.catalog.catalog import Catalog


def simulate(
    *,
    params: Annotated[
        str,
        typer.Option(help="Use these parameters, as in mu=0.1,K=0.089,alpha=2.29,c=0.11,p=1.08."),
    ],
    m0: Annotated[
        float | None, typer.Option(help="Simulate events from this magnitude up.")
    ] = None,
    start: Annotated[str, typer.Option(metavar="T", help="Start at this day or ISO date.")] = "0",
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
    m_max: Annotated[float, typer.Option(help="Draw no magnitude above this.")] = math.inf,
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
    """
    import numpy as np

    from etaslab.catalog.write import write_catalog
    from etaslab.models.simulation import simulate as simulation

    thinning = choice.known_completeness
    if thinning.helmstetter and not thinning.incomplete_after:
        choice = replace(choice, known_completeness=replace(thinning, incomplete_after=mainshock))
    catalog = simulation.simulate(
        parse_parameters(params),
        start,
        end,
        np.random.default_rng(seed),
        choice.build(times, parse_region(box, region)),
        m0=m0,
        b=b,
        m_max=m_max,
        imposed=_imposed_events(mainshock or [], simulation.is_date(start)),
        max_events=max_events,
    )
    write_catalog(catalog, output)
    print_facts({"n_events": len(catalog), "output": str(output)}, as_json)


def _imposed_events(mainshocks: list[str], dated: bool) -> "Catalog":
    from etaslab.catalog.catalog import Catalog
    from etaslab.catalog.dates import parse_instant

    events = [parse_event(text, "--mainshock") for text in mainshocks]
    times = [parse_instant(time, dated, "the mainshock's time") for time, _ in events]
    return Catalog(times, [magnitude for _, magnitude in events], dated=dated)
