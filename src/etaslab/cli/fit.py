"""`etaslab fit`"""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from etaslab.cli import output as out
from etaslab.cli.catalog_options import CatalogOptions, WindowOptions
from etaslab.cli.model_options import ModelOptions
from etaslab.cli.parsing import parse_numbers, parse_parameters
from etaslab.errors import InputError
from etaslab.files import check_writable
from etaslab.findings import note
from etaslab.threads import available_cores

if TYPE_CHECKING:
    from etaslab.inference.checks.close_calls import Comparison
    from etaslab.inference.linearized.bins import Linearization
    from etaslab.inference.result import Fit

HEADLINES = (
    "model",
    "detection",
    "method",
    "m0",
    "start",
    "end",
    "n_events",
    "n_history",
    "log_likelihood",
)


@dataclass(frozen=True)
class LinearizationOptions:
    bins: Annotated[
        str,
        typer.Option(metavar="DELTA,GROWTH,N_MAX", help="With linearized, use these time bins."),
    ] = "0.1,1,8"
    max_step: Annotated[
        float, typer.Option(help="With linearized, go at most this many full steps at once.")
    ] = 2.0
    max_iterations: Annotated[
        int, typer.Option(help="With linearized, give up after this many iterations.")
    ] = 100

    def build(self) -> "Linearization":
        from etaslab.inference.linearized.bins import Binning, Linearization

        first, growth, n_max = parse_numbers(self.bins, "--bins", "DELTA,GROWTH,N_MAX")
        if not n_max.is_integer():
            raise InputError(f"N_MAX in --bins must be a whole number, not {n_max:g}")
        bins = Binning(first, growth, int(n_max))
        return Linearization(bins, self.max_step, max_iterations=self.max_iterations)


def fit(
    *,
    source: CatalogOptions,
    selection: WindowOptions,
    choice: ModelOptions,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Fit by exact (the full posterior), linearized (the paper's approximation) or mle "
            "(maximum likelihood, the quickest). The default is exact, and mle for the regional "
            "model.",
        ),
    ] = None,
    priors: Annotated[
        str, typer.Option(help="Use these priors: weak, paper, tutorial, or a YAML file.")
    ] = "weak",
    ess: Annotated[
        int,
        typer.Option(
            min=1, help="With exact, sample until the draws are worth this many independent ones."
        ),
    ] = 1000,
    initial: Annotated[
        str | None,
        typer.Option(
            help="Start the search at these values, as in mu=0.1,K=0.2,alpha=2,c=0.1,p=1.1."
        ),
    ] = None,
    linearization: LinearizationOptions,
    seed: out.Seed = 0,
    threads: out.Threads = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Store the fit in this file.")
    ] = None,
    as_json: out.AsJson = False,
) -> None:
    """Fit a model to a catalog.

    \b
    Examples:
      etaslab fit catalog.csv --detection auto -o fit.nc
      etaslab fit catalog.csv --m0 3 --start 2016-01-01 --fix p=1.1 --method mle
    """
    from etaslab.analysis.agreement import fit_notes
    from etaslab.inference import fitting

    if output:
        check_writable(output, keep=source.catalog)
    model, catalog = choice.build_and_read(source, selection.span)
    window = selection.select(catalog, model)
    with out.progress() as progress:
        result = fitting.fit(
            window,
            model,
            method,
            priors=priors,
            seed=seed,
            ess=ess,
            initial=parse_parameters(initial, "--initial") if initial else None,
            linearization=linearization.build(),
            threads=threads or available_cores(),
            progress=progress,
        )
    if output:
        from etaslab.inference.storage import save_fit

        save_fit(result, output)
    if model.needs_bandwidth:
        chosen = "as best predicted the window's last third"
        advice = "and --bandwidth auto would choose it from the data"
        why = chosen if model.bandwidth == "auto" else advice
        kernel = f"the background's narrowest kernel is {result.model.bandwidth:.3g} km, {why}"
        out.report([note("bandwidth", kernel)])
    out.report(result.findings, fit_notes(result))
    if as_json:
        out.print_json(result.to_dict())
    else:
        _print_fit(result)


def _print_fit(result: "Fit") -> None:
    facts = result.to_dict()
    brief = {
        name: round(facts[name], digits or None)
        for name, digits in {"aic": 2, "ess": 0, "r_hat": 3, "iterations": 0, "seconds": 2}.items()
        if facts.get(name) is not None
    }
    if facts["parts"]:
        facts["model"] += f", with {' and '.join(facts['parts'])}"
    shown = [name for name in (*HEADLINES, "converged") if name != "detection" or facts[name]]
    out.print_facts({name: facts[name] for name in shown} | brief)
    print()
    if comparison := facts.get("comparison"):
        _print_comparison(comparison)
    units = {p.name: f"{p.name} ({p.unit})" for p in result.model.parameters if p.unit}
    units |= {name: f"{units.get(name, name)}, fixed" for name in result.model.fixed}
    out.print_table(result.summary.rename(units).to_dict("index") | result.derived.to_dict("index"))
    for name, row in facts.get("comparison", {}).items():
        if "estimates" in row:
            print(
                f"\n{name} fits about as well. Its estimates, and intervals that cover both fits:"
            )
            out.print_table(row["estimates"])


def _print_comparison(comparison: "Comparison") -> None:
    least = min(row["bic"] for row in comparison.values())
    rows = {
        name: {
            "log_likelihood": f"{row['log_likelihood']:.1f}",
            "parameters": row["parameters"],
            "bic": f"+{row['bic'] - least:.1f}",
        }
        for name, row in comparison.items()
    }
    out.print_table(rows, "compared")
    print()
