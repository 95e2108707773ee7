"""`etaslab productivity`"""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from etaslab.cli import output as out
from etaslab.cli.catalog_options import CatalogOptions, WindowOptions
from etaslab.cli.parsing import parse_numbers
from etaslab.errors import InputError
from etaslab.files import check_writable

if TYPE_CHECKING:
    import numpy as np

    from etaslab.analysis.productivity.bands import Band
    from etaslab.analysis.productivity.baseline import Baseline
    from etaslab.analysis.productivity.estimation import Estimate
    from etaslab.analysis.productivity.super_thinning import SuperThinned
    from etaslab.catalog.catalog import Catalog
    from etaslab.catalog.window import Window

ROWS_SHOWN = 11
OCCASIONAL_FILES = ("super_thinning.png", "super_thinning.pdf")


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

    def build(self, window: "Window") -> "Baseline":
        from etaslab.analysis.productivity.baseline import Baseline, fit_baseline
        from etaslab.analysis.productivity.densities import Exponential, Omori

        if (self.mu, self.beta, self.omori) == (None, None, None):
            baseline, fit = fit_baseline(window, self.model or "exponential", self.fit_until)
            out.report(fit.findings)
            return baseline
        if self.mu is None or (self.beta is None) == (self.omori is None):
            raise InputError("give --mu with either --beta or --omori, or none to have them fitted")
        if self.model or self.fit_until:
            raise InputError("with --mu nothing is fitted, so leave out --model and --fit-until")
        if self.beta is not None:
            return Baseline.given(self.mu, Exponential(self.beta), window)
        c, p = parse_numbers(self.omori or "", "--omori", "C,P")
        return Baseline.given(self.mu, Omori(c, p, window.duration), window)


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
    import numpy as np

    from etaslab.analysis.productivity import super_thinning
    from etaslab.analysis.productivity.bands import simulate_band
    from etaslab.analysis.productivity.counts import unresolved_delay
    from etaslab.analysis.productivity.estimation import Recipe, estimate_productivity

    recipe = Recipe(**asdict(options))
    rng = np.random.default_rng(seed)
    if output:
        check_writable(output / "curve.csv", keep=source.catalog)
        check_writable(output / "events.csv", keep=source.catalog)
    needs_magnitudes = baseline.model == "etas" or recipe.over == "magnitude"
    rows = _read_rows(source, selection, counts, recipe.over)
    window = _select(rows, selection, counts, needs_magnitudes, rng)
    estimate = estimate_productivity(window, baseline.build(window), recipe)
    with out.progress() as progress:
        band = simulate_band(estimate, simulations, rng, progress) if simulations else None
    residuals = None
    if super_thin is not None:
        residuals = super_thinning.super_thin(estimate.window, estimate.intensity, super_thin, rng)
    if output:
        _write(output, estimate, band, residuals)
    out.report(estimate.findings, band.findings if band else [])
    if band and counts:
        out.report(unresolved_delay(rows.time, estimate.baseline.density))
    _print(estimate, band, residuals, as_json)


def _read_rows(
    source: CatalogOptions, selection: WindowOptions, counts: str | None, over: str
) -> "Catalog":
    from etaslab.analysis.productivity.simulation import CIRCUMSTANCES

    if counts and "magnitude=" not in (source.columns or ""):
        source = replace(source, columns=f"magnitude=none,{source.columns or ''}")
    extra = tuple(name for name in (over, counts) if name and name not in CIRCUMSTANCES)
    return source.read(extra=extra, span=selection.span)


def _select(
    catalog: "Catalog",
    selection: WindowOptions,
    counts: str | None,
    needs_magnitudes: bool,
    rng: "np.random.Generator",
) -> "Window":
    from etaslab.analysis.productivity.counts import spread_counts
    from etaslab.catalog.dates import format_instant
    from etaslab.catalog.window import select_window

    start: float | str | None = selection.start
    end: float | str | None = selection.end
    if counts:
        spread = spread_counts(catalog, counts, rng)
        catalog = spread.events
        start = start or format_instant(spread.start, catalog.dated)
        end = end or format_instant(spread.end, catalog.dated)
    has_cutoff = needs_magnitudes and catalog.has_magnitudes
    m0 = selection.choose_m0(catalog).m0 if has_cutoff else selection.m0
    return select_window(catalog, m0, start, end, history=selection.history)


def _write(
    folder: Path, estimate: "Estimate", band: "Band | None", residuals: "SuperThinned | None"
) -> None:
    from etaslab.analysis.productivity.tables import curve_table, event_table
    from etaslab.folders import whole_folder
    from etaslab.plots.productivity.estimates import estimate_figure, uniformity_figure
    from etaslab.plots.style import save_figure
    from etaslab.tables import write_table

    with whole_folder(folder, OCCASIONAL_FILES) as staging:
        write_table(curve_table(estimate, band), staging / "curve.csv")
        write_table(event_table(estimate), staging / "events.csv")
        save_figure(estimate_figure(estimate, band), staging / "productivity")
        if residuals:
            save_figure(uniformity_figure(residuals), staging / "super_thinning")


def _print(
    estimate: "Estimate", band: "Band | None", residuals: "SuperThinned | None", as_json: bool
) -> None:
    from etaslab.analysis.productivity.tables import curve_table

    facts: dict[str, Any] = {
        "n_events": estimate.window.n_events,
        **asdict(estimate.recipe),
        **estimate.baseline.describe(),
        "mean_productivity": float(estimate.productivity.mean()),
        "baseline_p_value": band and band.p_value(estimate.curve),
        "super_thinning_p_value": residuals and residuals.p_value,
    }
    table = curve_table(estimate, band)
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
