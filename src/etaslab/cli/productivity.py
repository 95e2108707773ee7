"""`etaslab productivity`"""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from etaslab.cli import output as out
from etaslab.cli.catalog_options import CatalogOptions, WindowOptions
from etaslab.cli.parsing import parse_numbers
from etaslab.files import check_writable

if TYPE_CHECKING:
    from etaslab.analysis.productivity.result import ProductivityCurve
    from etaslab.catalog.catalog import Catalog

ROWS_SHOWN = 11


@dataclass(frozen=True)
class RecipeOptions:
    estimator: Annotated[str, typer.Option(help="Use the estimator empirical, or analytic.")] = (
        "empirical"
    )
    over: Annotated[
        str, typer.Option(help="Smooth over time, magnitude, gap, intensity or a named column.")
    ] = "time"
    delta: Annotated[
        float, typer.Option(help="With empirical, count the events in this many days after each.")
    ] = 7.0
    truncate: Annotated[bool, typer.Option(help="Raise negative raw estimates to zero.")] = True
    bandwidth: Annotated[
        float | None,
        typer.Option(
            help="Smooth with a Gaussian kernel this wide. The default follows Silverman's rule."
        ),
    ] = None
    rescale: Annotated[
        str, typer.Option(help="Rescale the estimates by sum or density, or give none.")
    ] = "sum"


@dataclass(frozen=True)
class BaselineOptions:
    """These options give the background rate mu and the triggering density g, or fit them."""

    model: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Fit the background mu and the decay g with exponential (the default) or etas.",
        ),
    ] = None
    fit_until: Annotated[
        str | None,
        typer.Option(metavar="T", help="Fit mu and g only to the events up to this time."),
    ] = None
    mu: Annotated[
        float | None, typer.Option(help="Use this background rate, in events per day.")
    ] = None
    beta: Annotated[float | None, typer.Option(help="Use the decay g(t) = beta exp(-beta t).")] = (
        None
    )
    omori: Annotated[
        str | None,
        typer.Option(metavar="C,P", help="Use a decay g(t) in proportion to (1 + t/c)^-p."),
    ] = None

    def arguments(self) -> dict[str, Any]:
        omori = None if self.omori is None else parse_numbers(self.omori, "--omori", "C,P")
        return asdict(self) | {"omori": omori}


def productivity(
    *,
    source: CatalogOptions,
    selection: WindowOptions,
    counts: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN",
            help="Read each row as the start of a period, whose count of cases is in this column.",
        ),
    ] = None,
    options: RecipeOptions,
    baseline: BaselineOptions,
    simulations: Annotated[
        int,
        typer.Option(
            min=0,
            max=100_000,
            help="Simulate the baseline this many times for the band. Give 0 for no band.",
        ),
    ] = 100,
    super_thin: Annotated[
        float | None,
        typer.Option(
            metavar="RATE", help="Check the fit by thinning or adding events to RATE a day."
        ),
    ] = None,
    seed: out.Seed = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write tables and figures to this folder.")
    ] = None,
    as_json: out.AsJson = False,
) -> None:
    """Estimate how many aftershocks each event has."""
    from etaslab.analysis.productivity import result as analysis

    if output:
        for name in ("curve.csv", "events.csv", "super_thinning.csv"):
            check_writable(output / name, keep=source.catalog)
    rows = _read_rows(source, selection, counts, options.over)
    with out.progress() as progress:
        result = analysis.productivity(
            rows,
            **asdict(selection),
            counts=counts,
            **asdict(options),
            **baseline.arguments(),
            simulations=simulations,
            super_thin=super_thin,
            seed=seed,
            progress=progress,
        )
    if output:
        from etaslab.plots.report.productivity_folder import write_productivity

        write_productivity(result, output)
    out.report(result.findings)
    _print(result, as_json)


def _read_rows(
    source: CatalogOptions, selection: WindowOptions, counts: str | None, over: str
) -> "Catalog":
    from etaslab.analysis.productivity.simulation import CIRCUMSTANCES

    if counts and "magnitude=" not in (source.columns or ""):
        source = replace(source, columns=f"magnitude=none,{source.columns or ''}")
    extra = tuple(name for name in (over, counts) if name and name not in CIRCUMSTANCES)
    return source.read(extra=extra, span=selection.span)


def _print(result: "ProductivityCurve", as_json: bool) -> None:
    facts, table = result.to_dict(), result.curve
    if as_json:
        out.print_json(facts | {"curve": table.to_dict("list")})
        return
    out.print_facts({name: value for name, value in facts.items() if value is not None})
    print()
    evenly_spaced = {i * (len(table) - 1) // (ROWS_SHOWN - 1) for i in range(ROWS_SHOWN)}
    rows = table.iloc[sorted(evenly_spaced)]
    labels = [x if isinstance(x, str) else f"{x:.8g}" for x in rows.iloc[:, 0]]
    shown = dict(zip(labels, rows.iloc[:, 1:].to_dict("records"), strict=True))
    out.print_table(shown, corner=table.columns[0])
