"""`etaslab compare`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from etaslab.cli import output as out
from etaslab.cli.catalog_options import ReadingOptions
from etaslab.cli.model_options import OwnParts
from etaslab.errors import InputError
from etaslab.files import check_writable

if TYPE_CHECKING:
    from etaslab.analysis.comparison.result import Comparison


def compare(
    *,
    stored: Annotated[
        list[Path],
        typer.Argument(metavar="FIT...", help="Read these fits, and compare each with the first."),
    ],
    catalog: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Score this catalog's events after the fits' end."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Write tables and a figure to this folder."
        ),
    ] = None,
    seed: out.Seed = 0,
    reading: ReadingOptions,
    part: OwnParts = None,
    as_json: out.AsJson = False,
) -> None:
    """Say which fit is better, or whether two regions or periods differ.

    \b
    Examples:
      etaslab compare plain.nc tapered.nc --catalog catalog.csv -o comparison
    """
    import etaslab

    if len(stored) < 2:
        raise InputError("give two or more fits to compare")
    if output:
        from etaslab.plots.report.comparison_folder import FILES

        for name in FILES:
            check_writable(output / name, keep=catalog)
    fits = [etaslab.load_fit(path, part or ()) for path in stored]
    later = reading.like(fits[0]).read_file(catalog) if catalog else None
    result = etaslab.compare(dict(zip(_names(stored), fits, strict=True)), later, seed)
    if output:
        etaslab.write_comparison(result, output)
    out.report(result.findings)
    if as_json:
        out.print_json(result.to_dict())
    else:
        _print(result)


def _names(paths: list[Path]) -> list[str]:
    """Name the fits as briefly as tells them apart."""
    for names in ([path.stem for path in paths], [str(path) for path in paths]):
        if len(set(names)) == len(names):
            return names
    return [f"{i + 1}: {path.stem}" for i, path in enumerate(paths)]


def _print(result: "Comparison") -> None:
    def with_interval(estimate: float, low: float, high: float) -> str:
        return f"{estimate:.3g} ({low:.3g} to {high:.3g})" if low < high else f"{estimate:.3g}"

    table = result.table
    rows: dict[str, dict[str, str]] = {}
    for name, row in table.iterrows():
        fit = row.dropna()
        cells = {"model": ", ".join(fit.filter(["model", "detection"]))}
        cells |= {"m0": f"{fit['m0']:g}", "events": f"{fit['n_events']:,}"}
        cells |= {key: f"{fit[key]:,.1f}" for key in ("aic", "bic") if key in fit}
        for key in fit.index.intersection(["gain", "place_gain"]):
            cells[key] = with_interval(*(fit.get(key + end, 0) for end in ("", "_low", "_high")))
        for key, cell in cells.items():
            rows.setdefault(key, dict.fromkeys(table.index, "-"))[name] = cell
    for name, parameter, *limits in result.parameters.itertuples(index=False):
        rows.setdefault(parameter, dict.fromkeys(table.index, "-"))[name] = with_interval(*limits)
    out.print_table(rows)
    for (name, m0), own in result.differences.groupby(["fit", "m0"], sort=False):
        print(f"\n{name} less {table.index[0]}" + (f", from M{m0:g} up:" if m0 > -100 else ":"))
        limits = own.set_index("parameter")[["estimate", "q2.5", "q97.5"]]
        out.print_facts({key: with_interval(*each) for key, each in limits.iterrows()})
