"""Our linearized posteriors beside those that Naylor et al. (2023) published."""

import pandas as pd

from etaslab.errors import InputError
from etaslab.plots.style import plain

KEYS = ["batch", "variant", "parameter"]
QUANTILES = ["q2.5", "q50", "q97.5"]
WIDTH_IN_SD = 3.92  # of a normal distribution's 95% interval

# How closely a curve can be read from a figure, and an iteration be repeated.
CLOSE_SHIFT, CLOSE_WIDTHS = 0.3, 0.06


def beside_published(posteriors: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """Return a row per published curve and parameter, with both intervals and how they differ.

    `shift_in_sd` is our median less theirs, in their standard deviations, and `width_ratio` is our
    interval's width over theirs. Both are empty for a curve that this run did not fit.
    """
    if lacking := {"figure", *KEYS, *QUANTILES} - set(published):
        raise InputError(f"published_quantiles lacks the column {', '.join(sorted(lacking))}")
    ours = posteriors.loc[posteriors["method"] == "linearized", KEYS + QUANTILES]
    table = published.merge(ours, "left", KEYS, suffixes=("_published", "_ours"))
    their_width = table["q97.5_published"] - table["q2.5_published"]
    shift = table["q50_ours"] - table["q50_published"]
    table["shift_in_sd"] = shift / (their_width / WIDTH_IN_SD)
    table["width_ratio"] = (table["q97.5_ours"] - table["q2.5_ours"]) / their_width
    return table


def on_agreement(table: pd.DataFrame) -> str:
    """Say how closely the intervals in a table from `beside_published` agree."""
    compared = table.dropna(subset="shift_in_sd")
    if compared.empty:
        return "**No published curve was fitted in this run.**"
    shifts, widths = compared["shift_in_sd"].abs(), (compared["width_ratio"] - 1).abs()
    n_close = ((shifts <= CLOSE_SHIFT) & (widths <= CLOSE_WIDTHS)).sum()
    return (
        f"**Our fits match {n_close} of {len(table)} published intervals.** The medians differ by "
        f"up to {shifts.max():.2f} standard deviations, and the widths by up to {widths.max():.1%}."
    )


def interval_layers(table: pd.DataFrame) -> dict[str, dict[str, pd.DataFrame]]:
    """Arrange that table for `layered_interval_figure`, with a group for each published figure."""
    named = table.assign(name=table["variant"].str.replace("_", " ").str.capitalize())
    sides = {"Published, 95%": "published", "Ours, 95%": "ours"}
    return {
        plain(f"Figure {figure}"): {
            label: rows.assign(low=rows[f"q2.5_{side}"], high=rows[f"q97.5_{side}"])
            for label, side in sides.items()
        }
        for figure, rows in named.groupby("figure", sort=False)
    }
