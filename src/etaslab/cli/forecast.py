"""`etaslab forecast`"""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from etaslab.cli import output as out
from etaslab.cli.catalog_options import ReadingOptions
from etaslab.cli.check import StoredFit
from etaslab.cli.model_options import OwnParts
from etaslab.cli.parsing import parse_list
from etaslab.files import check_writable

if TYPE_CHECKING:
    from etaslab.analysis.forecast.summary import Forecast


def forecast(
    stored: StoredFit,
    reading: ReadingOptions,
    catalog: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Forecast from this newer catalog, with no new fit."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="T", help="Start at this day or ISO date. The default is the last known event."
        ),
    ] = None,
    days: Annotated[
        float, typer.Option(help="Simulate this many days for the catalogs that are written.")
    ] = 7,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="Write the table, the plot and the catalogs to this folder.",
        ),
    ] = None,
    catalogs: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=1_000_000,
            help="Simulate this many futures. The default is 10,000, or fewer where they are "
            "large.",
        ),
    ] = None,
    horizons: Annotated[
        str, typer.Option(metavar="DAYS,...", help="Also count the events in these spans of days.")
    ] = "1,7,30,365",
    magnitudes: Annotated[
        str,
        typer.Option(
            metavar="M,...",
            help="Count events from each of these magnitudes up. The default is m0, and 3 to 7.",
        ),
    ] = "",
    schedule: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="For a fit with --forcing, compare these planned rates with stopping the pumps. "
            "You can repeat this option.",
        ),
    ] = None,
    m_max: Annotated[
        float | None,
        typer.Option(
            help="Allow no magnitude above this. The default is 7.5, or 0.5 above the largest "
            "event if that is more."
        ),
    ] = None,
    b_value: Annotated[
        float | None, typer.Option(help="Use this b-value. By default it is drawn near the fit's.")
    ] = None,
    max_events: Annotated[
        int | None,
        typer.Option(
            min=1,
            help="Stop each catalog at this many events. The default is 20,000, or 5 times the "
            "fit's events if that is more.",
        ),
    ] = None,
    all_draws: Annotated[
        bool,
        typer.Option(
            "--all-draws", help="Also use parameters under which the sequence never dies out."
        ),
    ] = False,
    seed: out.Seed = 0,
    part: OwnParts = None,
    as_json: out.AsJson = False,
) -> None:
    """Forecast earthquakes from a stored fit."""
    import numpy as np

    from etaslab.analysis.forecast.schedules import (
        forecast_schedules,
        schedules_findings,
        schedules_to_dict,
    )
    from etaslab.inference.storage import load_fit

    spans = parse_list(horizons, "--horizons", "days, as in 1,7,30")
    levels = parse_list(magnitudes, "--magnitudes", "magnitudes, as in 2,3,4")
    fit, paths = load_fit(stored, part or ()), schedule or []
    plans = {str(path): reading.read_series(path, fit.model.driver) for path in paths}
    if output:
        for name, source in product(
            ("catalogs", "forecast", "forecast_counts", "rate_map", "schedules"),
            [stored, catalog, *paths],
        ):
            check_writable(output / f"{name}.csv", keep=source)
    with out.progress() as progress:
        results = forecast_schedules(
            fit,
            plans,
            days,
            np.random.default_rng(seed),
            n_catalogs=catalogs,
            horizons=spans,
            m_max=m_max,
            b=b_value,
            max_events=max_events,
            all_draws=all_draws,
            magnitudes=levels,
            catalog=reading.like(fit).read_file(catalog, span=(None, start)) if catalog else None,
            start=start,
            progress=progress,
        )
        result = next(iter(results.values()))
        if output:
            from etaslab.plots.report.forecast_folder import write_schedules

            progress(f"writing {len(result.events):,} events")
            write_schedules(results, output)
    out.report(schedules_findings(results))
    compared = results if len(results) > 1 else {}
    if as_json:
        out.print_json(schedules_to_dict(results))
    else:
        _print_forecast(result)
        _print_comparison(compared)


def _print_forecast(result: "Forecast") -> None:
    facts = result.to_dict()
    facts["b_value"] = facts["b_value"] and round(facts["b_value"], 3)
    facts["share_dying_out"] = round(facts["share_dying_out"], 3)
    out.print_facts(
        {key: facts[key] for key in ("start", "catalog_end", "m_max", "b_value", "share_dying_out")}
    )
    print()
    print_rows(facts["table"])


def _print_comparison(results: Mapping[str, "Forecast"]) -> None:
    rows: dict[str, dict[str, str]] = {}
    for name, result in results.items():
        for row in result.to_dict()["table"]:
            chance = _chance(row["probability"], row["n_catalogs"])
            rows.setdefault(_row_name(row), {})[name] = chance
    if rows:
        print(f"\nThat is for {next(iter(results))!r}. The chance of at least one, by schedule:\n")
        out.print_table(rows, "within")


def _row_name(row: Mapping[str, Any]) -> str:
    from etaslab.analysis.forecast.summary import level_name, span_name

    return f"{span_name(row['days'])}, {level_name(row['magnitude'])}"


def print_rows(table: list[dict[str, Any]], columns: Sequence[str] = ()) -> None:
    """Rows of a forecast's table: all that is worth reading, or only some `columns` of that."""
    rows = {}
    for row in table:
        cells = {
            "expected": row["mean"],
            "median": row["q50"],
            "95% interval": f"{row['q2.5']:,} to {row['q97.5']:,}",
            "at least one": _chance(row["probability"], row["n_catalogs"]),
            "catalogs": row["n_catalogs"],
            "capped": row["capped"],
        }
        rows[_row_name(row)] = {column: cells[column] for column in columns or cells}
    out.print_table(rows, "within")


def _chance(share: float, n: int) -> str:
    """None or all of `n` catalogs is no certainty: the rule of three gives a 95% bound."""
    bound = min(300 / n, 100.0)
    if share == 0:
        return f"< {bound:.2g}%"
    if share > 0.999:
        return f"> {min(100 - bound, 99.9):.3g}%"
    return f"{100 * share:.{2 if share < 0.1 else 3}g}%"
