"""`etaslab aftershocks`"""

import re
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import urlsplit

import typer

from etaslab.cli import output as out
from etaslab.cli.catalog_options import CatalogOptions
from etaslab.cli.forecast import print_rows
from etaslab.cli.model_options import BackgroundOptions
from etaslab.cli.parsing import parse_list, parse_parameters
from etaslab.errors import InputError
from etaslab.files import check_writable

if TYPE_CHECKING:
    from etaslab.analysis.aftershocks.result import Aftershocks

HELD = 3  # the exit status when an agency's setting keeps a page back


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def aftershocks(
    *,
    mainshock: Annotated[
        str | None,
        _option(
            "T",
            "Name the mainshock by its time or date. By default it is the largest event of the "
            "sequence that is most active now.",
        ),
    ] = None,
    now: Annotated[
        str | None,
        _option(
            "T",
            "Start the forecast at this time, and use nothing later. The default is the last "
            "event, or for a service the present.",
        ),
    ] = None,
    radius: Annotated[
        float | None,
        _option(
            "KM",
            "Forecast for a circle of this radius round the epicentre. By default the circle "
            "follows the events.",
        ),
    ] = None,
    m0: Annotated[
        float | None,
        _option(
            "M",
            "Take the catalog as complete from this magnitude in quiet times. By default it "
            "is estimated.",
        ),
    ] = None,
    magnitudes: Annotated[
        str, _option("M,...", "Count events from these magnitudes up.")
    ] = "3,4,5,6,7",
    horizons: Annotated[
        str, _option("DAYS,...", "Count events within these spans of days.")
    ] = "1,7,30,365",
    event: Annotated[
        str | None,
        _option(
            "ID",
            "Name the mainshock by its id, if CATALOG is the web address of an agency's "
            "catalog (an FDSN service).",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        _option(
            "DIR", "Write the advisory, the fit and the catalogs to this folder.", "--output", "-o"
        ),
    ] = None,
    agency: Annotated[
        Path | None,
        _option("FILE", "Take the advisory's name, logo, advice and language from this file."),
    ] = None,
    regime: Annotated[
        str | None,
        _option("NAME", "Use this prior. The default is swarm for a swarm, and otherwise general."),
    ] = None,
    priors: Annotated[
        Path | None, _option("FILE", "Use the priors that `snakemake priors` wrote to this file.")
    ] = None,
    generic: Annotated[
        bool,
        typer.Option(
            "--generic",
            help="Use past sequences alone, and learn nothing from this one's aftershocks.",
        ),
    ] = False,
    model: Annotated[
        str, _option("NAME", "Use the model sequence, or reasenberg-jones.")
    ] = "sequence",
    params: Annotated[
        str,
        _option(
            "NAME=VALUE,...",
            "With reasenberg-jones, use these parameters. The default is "
            "a=-2.42,sigma=0.63,b=1,p=0.98,c=0.018.",
        ),
    ] = "",
    m_max: Annotated[
        float | None,
        _option(
            "M",
            "Allow no magnitude above this. The default is one above the largest event, and "
            "at least 7.5.",
        ),
    ] = None,
    catalogs: Annotated[
        int | None,
        typer.Option(
            min=1, max=1_000_000, help="Simulate this many futures. The default is 40,000."
        ),
    ] = None,
    up_to_date: Annotated[
        bool,
        typer.Option(
            "--up-to-date", help="Take the catalog to have kept up, however quiet it may be."
        ),
    ] = False,
    exercise: Annotated[
        bool, typer.Option("--exercise", help="Say on the page that the earthquakes are not real.")
    ] = False,
    background: BackgroundOptions,
    seed: out.Seed = 0,
    as_json: out.AsJson = False,
    source: CatalogOptions,
) -> None:
    """Forecast what follows a large earthquake or a swarm.

    \b
    Examples:
      etaslab aftershocks catalog.csv -o advisory
      etaslab aftershocks https://earthquake.usgs.gov --event ci38457511 --now 2019-07-07
    """
    from etaslab.analysis.aftershocks import outlook
    from etaslab.analysis.aftershocks.provenance import recorded_options

    issuer = None
    if agency and not output:
        raise InputError("--agency is for the advisory, so give a folder for that with -o")
    if output:
        from etaslab.plots.advisory.agency import read_agency
        from etaslab.plots.advisory.folder import FILES, write_aftershocks

        issuer = read_agency(agency) if agency else None
        for name in FILES:
            for given in (source.catalog, background.forcing, agency, priors):
                check_writable(output / name, keep=given)
    service, is_service = re.subn(r"^(https?):/+", r"\1://", str(source.catalog))
    outlook.check_origin(bool(is_service), event, mainshock)
    options = {"mainshock": mainshock or event, "now": now, "zone": radius, "m0": m0}
    if is_service:
        from etaslab.analysis.aftershocks.download import download_sequence

        now = now or f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
        source.build_region()  # a bad one is refused before the download
        catalog, time = download_sequence(
            service, str(event), now, radius, m0, lambda path: replace(source, catalog=path).read()
        )
        mainshock = str(time)
    else:
        catalog = source.read(span=(None, now))
    settings = background.settings(source)
    with out.progress() as progress:
        result = outlook.aftershocks(
            catalog,
            mainshock=mainshock,
            now=now,
            radius=radius,
            m0=m0,
            magnitudes=parse_list(magnitudes, "--magnitudes", "magnitudes, as in 3,4,5"),
            horizons=parse_list(horizons, "--horizons", "days, as in 1,7,30"),
            regime=regime,
            priors=priors,
            model=model,
            parameters=parse_parameters(params),
            generic=generic,
            m_max=m_max,
            n_catalogs=catalogs,
            up_to_date=up_to_date,
            exercise=exercise,
            seed=seed,
            progress=progress,
            **settings,
        )
    reading = asdict(source) | {"event": event, "forcing": background.forcing}
    if is_service:
        reading["catalog"] = urlsplit(service).hostname  # its address may hold a password
    given_options = result.provenance["options"] | recorded_options(reading)
    result = replace(result, provenance=result.provenance | {"options": given_options})
    if output:
        result = write_aftershocks(result, output, issuer)
    out.report(result.findings)
    if as_json:
        out.print_json(result.to_dict())
    else:
        _print(result, chosen={name for name, value in options.items() if value is None})
    if issuer and issuer.keeps_back(result):
        out.note(f"held: the draft is in {issuer.drafts}, and {output} is as it was")
        raise typer.Exit(HELD)


def _print(result: "Aftershocks", chosen: set[str]) -> None:
    """Print the forecast, marking the settings that were `chosen` because none was given."""
    from etaslab.analysis.aftershocks.sequence import (
        describe,
        describe_with_place,
        name_place,
        name_time,
    )

    def mark(setting: str) -> str:
        return "  (chosen)" if setting in chosen else ""

    sequence = result.sequence
    facts = result.to_dict()
    mainshock = describe_with_place(sequence.events, sequence.mainshock) + mark("mainshock")
    if sequence.is_swarm:
        lines = {"swarm": f"no event stands out; the largest is {mainshock}"}
    else:
        lines = {"mainshock": mainshock}
    if sequence.second_shock is not None:
        lines["second shock"] = describe_with_place(sequence.events, sequence.second_shock)
    if result.n_before:
        onset = name_time(sequence.onset, sequence.events.dated)
        lines["began"] = f"{onset}, with {result.n_before:,} events before that one"
    now = name_time(sequence.now, sequence.events.dated)
    lines["now"] = f"{now}, day {sequence.now - sequence.onset:.3g} of the sequence{mark('now')}"
    zone = "the whole catalog"
    if sequence.centre:
        zone = f"{sequence.radius:.0f} km round {name_place(sequence.centre)}"
    lines["zone"] = zone + mark("zone")
    lines["m0"] = f"{sequence.m0:g}{mark('m0')}"
    fitted = "of which" if result.fit.window.start > sequence.time else "and with earlier events"
    lines["aftershocks"] = (
        f"{facts['n_aftershocks']:,} so far, {fitted} {facts['n_events']:,} are fitted"
    )
    lines["model"] = facts["model"]
    if result.prior:
        lines["model"] += f", with the {result.prior} prior"
    if review := result.review:
        lines["last forecast"] = (
            f"{review.low:,} to {review.high:,} of M{review.magnitude:g}+ "
            f"in {review.days:.3g} days, and {review.observed:,} came"
        )
    if result.hold:
        lines["hold"] = f"a person must look first: {', '.join(result.hold)}"
    out.print_facts(lines)
    print()
    print_rows(facts["table"], ("median", "95% interval", "at least one"))
    for row in sequence.shocks:
        print(f"\nAn event at least as large as {describe(sequence.events, row)}:")
        rows = result.rows([sequence.events.magnitude[row]])
        print_rows(rows.to_dict("records"), ("at least one",))
