"""A forecast, and a run of daily forecasts against what came."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.analysis.forecast.summary import Forecast, level_name, span_name
from etaslab.arrays import FloatArray
from etaslab.plots import style

STEPS = 60
FEWEST_EXCEEDING = 100  # catalogs, for their share to be drawn
LEAST_CHANCE = 1e-5
CAPPED = "Some catalogs reached the event cap, so the longer spans' figures are lower bounds"


def forecast_figure(forecast: Forecast) -> Figure:
    figure, grid = style.new_figure(1, 2, height=3.0)
    draw_counts(grid[0, 0], forecast)
    draw_chances(grid[0, 1], forecast.table)
    for i, axes in enumerate(grid[0]):
        style.title_panel(axes, i, axes.get_title("left"))
    start, dated = forecast.to_dict()["start"], forecast.fit.window.events.dated
    start = f"{start[:16].replace('T', ' ')} UTC" if dated else f"day {start:g}"
    lines = [f"From {start}: {len(forecast.capped):,} catalogs, {forecast.fit.model.name}"]
    if forecast.assumption:
        lines += textwrap.wrap(f"Assumed: {forecast.assumption}", 90)
    if forecast.cap_warnings(0.01):
        lines.append(CAPPED)
    if codes := [each.code for each in forecast.findings if each.severity == "serious"]:
        lines.append(f"Serious warnings ({', '.join(dict.fromkeys(codes))}): see forecast.json")
    figure.suptitle("\n".join(lines))
    return figure


def counts_table(forecast: Forecast) -> pd.DataFrame:
    """Return quantiles of the catalogs' running counts, by `days` from the start."""
    events = forecast.events
    n = len(forecast.capped)
    share = (events["time"] - forecast.fit.window.end) / forecast.days
    step = (share * STEPS).astype(int).clip(0, STEPS - 1)
    counts = np.bincount(events["catalog_id"] * STEPS + step, minlength=n * STEPS)
    paths = np.pad(counts.reshape(n, STEPS).cumsum(axis=1), [(0, 0), (1, 0)])
    quantiles = {f"q{q:g}": np.quantile(paths, q / 100, axis=0) for q in (2.5, 25, 50, 75, 97.5)}
    return pd.DataFrame({"days": np.linspace(0, forecast.days, STEPS + 1), **quantiles})


def draw_counts(axes: Axes, forecast: Forecast) -> None:
    table = counts_table(forecast)
    days, last = table["days"], table.iloc[-1]
    for low, high, label, alpha in [("q2.5", "q97.5", "95%", 0.175), ("q25", "q75", "50%", 0.4)]:
        axes.fill_between(
            days, table[low], table[high], color=style.BLUE, alpha=alpha, lw=0, label=label
        )
    axes.plot(days, table["q50"], color=style.BLUE, label="Median")
    past = forecast.fit.within_region.events.time - forecast.fit.window.end
    shown = min(forecast.days, -past.min(initial=0.0))
    past = np.r_[-shown, past[past > -shown], 0.0]
    so_far = np.minimum(np.arange(len(past)) + 2 - len(past), 0)
    axes.step(past, so_far, "k", where="post", label="Observed")
    axes.set(xlabel="Days from the start", ylabel="Events since the start")
    axes.locator_params(axis="x", nbins=5)
    usual = max(last["q50"], len(past), 10)
    if last["q97.5"] > 10 * usual:  # runaways would flatten all the rest
        linear = 10 ** round(np.log10(usual))
        axes.set_yscale("symlog", linthresh=linear)
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.set_ylim(bottom=-1.1 * len(past))
        axes.set_ylabel(f"{axes.get_ylabel()}\n(logarithmic beyond {linear:,})")
    axes.legend(loc="upper left")
    law = forecast.ensemble.law
    axes.set_title(f"Count, {level_name(law.m0 if law else np.nan)}")


def draw_chances(axes: Axes, table: pd.DataFrame) -> None:
    spans = np.unique(table["days"])
    for magnitude, rows in table.groupby("magnitude", dropna=False):
        chance = 100 * rows["probability"].where(rows["probability"] > 0)
        axes.plot(
            np.searchsorted(spans, rows["days"]),
            chance,
            "o-",
            markersize=3,
            label=level_name(magnitude),
        )
    chances = table["probability"]
    lowest = 50 * np.min(chances[chances > 0].to_numpy(), initial=0.1)
    axes.set(yscale="log", ylim=(lowest, 150), ylabel="Chance (%)")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_xticks(range(len(spans)), [span_name(days) for days in spans])
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    axes.set_title("At least one event within")


def schedules_figure(forecasts: Mapping[str, Forecast]) -> Figure:
    """Plot each schedule's chance of reaching each magnitude, within the shorter spans."""
    first = next(iter(forecasts.values()))
    spans = [span for span in np.unique(first.table["days"]) if span <= first.days][-3:]
    figure, grid = style.new_figure(1, len(spans), height=2.9, sharey=True)
    for i, (axes, span) in enumerate(zip(grid[0], spans, strict=True)):
        for name, each in forecasts.items():
            axes.plot(*_exceedance(each, span), label=style.plain(f" {name}"))
        axes.set(yscale="log", xlabel="Magnitude")
        axes.yaxis.set_major_formatter("{x:g}")
        style.title_panel(axes, i, f"Within {span_name(span)}")
    grid[0, 0].set_ylabel("Chance of at least one as large (%)")
    style.shared_legend(figure)
    return figure


def _exceedance(forecast: Forecast, days: float) -> tuple[FloatArray, FloatArray]:
    """Return magnitudes and their chances in percent, from the catalogs or if rare the table."""
    events = forecast.events[forecast.events["time"] <= forecast.fit.window.end + days]
    largest = np.sort(events.groupby("catalog_id")["magnitude"].max())
    magnitudes = np.r_[forecast.fit.window.m0, largest[:-FEWEST_EXCEEDING]]
    shares = (len(largest) - np.searchsorted(largest, magnitudes)) / len(forecast.capped)
    rows = forecast.table[forecast.table["days"] == days].sort_values("magnitude")
    rare = rows[(rows["magnitude"] > magnitudes[-1]) & (rows["probability"] > LEAST_CHANCE)]
    return np.r_[magnitudes, rare["magnitude"]], 100 * np.r_[shares, rare["probability"]]


def daily_figure(table: pd.DataFrame) -> Figure:
    """Plot daily forecasts against what came, from a row of `evaluate_count` for each day."""
    figure, axes = style.one_panel(height=3.0)
    days = np.arange(len(table))
    axes.vlines(days, table["q2.5"], table["q97.5"], style.SKY, linewidth=6, label="Forecast, 95%")
    axes.plot(days, table["q50"], "_", color=style.BLUE, markersize=9, label="Median")
    passed = table["verdict"] == "consistent"
    for chosen, marker, colour, label in [
        (passed, "o", "black", "Observed"),
        (~passed, "X", style.VERMILLION, "Observed: fails the number test"),
    ]:
        axes.plot(days[chosen], table["observed"][chosen], marker, color=colour, ms=5, label=label)
    ticks = days[:: len(days) // 7 + 1]
    axes.set_xticks(ticks, [str(start)[:10] for start in table["start"].iloc[ticks]])
    axes.set_yscale("symlog", linthresh=1, linscale=0.3)
    axes.yaxis.set_major_formatter("{x:g}")
    counts = table[["q2.5", "q97.5", "observed"]].to_numpy()
    axes.set_ylim(0.5 * counts.min() - 0.2, 1.5 * counts.max() + 1)
    axes.set(xlabel="Start of the forecast", ylabel="Events in the day")
    style.shared_legend(figure)
    return figure
