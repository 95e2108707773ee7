"""`write_declustering`: a declustering as tables and a report."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from etaslab.analysis.declustering.result import Declustering
from etaslab.catalog.dates import dates_from_days
from etaslab.files import PathLike, write_text
from etaslab.folders import whole_folder
from etaslab.models.origins.origins import LOST_PARENT
from etaslab.models.protocol import NO_PARENT
from etaslab.plots import declustering as plots
from etaslab.plots.report.figures import figure_files, write_figures
from etaslab.plots.report.layout import Section, render_page
from etaslab.plots.style import in_own_style
from etaslab.tables import csv_cells, to_json, write_table

FILES = (
    *("events.csv", "mainshocks.csv", "clusters.csv", "other_parents.csv", "draws.csv"),
    *figure_files(["before_and_after", "mainshock_map", "family_trees", "running_counts"]),
    *("declustering.json", "report.html"),
)
LISTED_CLUSTERS = 10


@in_own_style
def write_declustering(result: Declustering, folder: PathLike) -> None:
    """Write the files of a declustering, all together or not at all.

    Args:
        result: What `decluster` returned.
        folder: Where to write `events.csv`, `mainshocks.csv` for OpenQuake, `clusters.csv`,
            `declustering.json`, `report.html` and its figures as PDF and PNG; and if there are
            any, `other_parents.csv` and `draws.csv`.
    """
    with whole_folder(folder, FILES) as staging:
        write_table(result.events, staging / "events.csv")
        write_table(openquake_table(result), staging / "mainshocks.csv")
        write_table(result.clusters, staging / "clusters.csv")
        if len(result.other_parents):
            write_table(result.other_parents, staging / "other_parents.csv")
        if len(result.trees):
            _write_draws(result, staging / "draws.csv")
        write_text(staging / "declustering.json", to_json(result.to_dict(), indent=2))
        sections = [each for build in SECTIONS if (each := build(result))]
        credit = "The method is that of Zhuang, Ogata and Vere-Jones (2002)."
        page = render_page(result.fit, "Declustering", sections, result.findings, credit=credit)
        write_text(staging / "report.html", page)
        write_figures(sections, staging, result.fit.window.events.dated)


def openquake_table(result: Declustering) -> pd.DataFrame:
    """Give the mainshocks the columns of OpenQuake's toolkit. Without dates, `time` is in days."""
    shocks, ids = result.mainshocks, result.events.query("is_mainshock")["event_id"].to_numpy()
    when: dict[str, np.ndarray] = {"time": shocks.time}
    if shocks.dated:
        dates = pd.DatetimeIndex(dates_from_days(shocks.time))
        when = {unit: getattr(dates, unit) for unit in ("year", "month", "day", "hour", "minute")}
        when["second"] = np.round(dates.second + dates.microsecond / 1e6, 6)
    places = {name: shocks.columns.get(name, np.nan) for name in ("longitude", "latitude", "depth")}
    return pd.DataFrame({"eventID": ids, **when, **places, "magnitude": shocks.magnitude})


def _write_draws(result: Declustering, path: Path) -> None:
    """Write `result.draws` tree by tree, since the whole table can have many millions of rows."""
    cells = np.array(csv_cells(result.names), object)
    children = cells[np.flatnonzero(result.counted)] + ","
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("draw,event_id,parent\n")
        for number, tree in enumerate(result.trees):
            file.write(f"{number}," + f"\n{number},".join(children + cells[tree]) + "\n")


def _counts(result: Declustering) -> Section:
    count, n = result.background_count, len(result.origin)
    n_roots = np.sum(result.origin == NO_PARENT)
    text = (
        f"Of the {n:,} events, {count['estimate']:,.0f} are expected to be background (95%: "
        f"{count['q2.5']:,.0f} to {count['q97.5']:,.0f}). That allows for chance and for the "
        "parameters. Another model of the background can move the count by far more. "
        f"The background is the likeliest single origin of {n_roots:,} events. Joining each of the "
        f"others to its likeliest parent makes {len(result.clusters):,} clusters."
    )
    if n_unfitted := len(result.clusters) - len(result.mainshocks):
        text += (
            f" In {n_unfitted:,} of them the largest event is not a fitted one, as when it came "
            "before the window or outside the region, so they give no mainshock."
        )
    if n_lost := np.sum(result.origin == LOST_PARENT):
        text += f" The likeliest parent of {n_lost:,} events is one that went unrecorded."
    has_magnitudes = result.fit.window.events.has_magnitudes
    return Section(
        "Before and after",
        text,
        plots.before_and_after(result) if has_magnitudes else None,
        name="before_and_after",
    )


def _maps(result: Declustering) -> Section | None:
    places = result.events.filter(["longitude", "latitude"])
    if places.shape[1] < 2 or places.isna().any(axis=None):
        return None
    return Section(
        "Maps", "Larger dots are larger events.", plots.maps(result), name="mainshock_map"
    )


def _families(result: Declustering) -> Section:
    text = (
        "Each line runs from a parent to its child, for a family's largest events and their "
        "ancestors. The time axis is logarithmic on both sides of the mainshock. In a dense "
        "sequence many parents are about as likely, so trust a cluster more than one of its links."
    )
    table = result.clusters.nlargest(LISTED_CLUSTERS, "size").set_index("cluster")
    table = table.drop(columns=["mainshock", "longitude", "latitude", "is_fitted"], errors="ignore")
    if result.fit.window.events.dated:
        table["time"] = table["time"].str[:10]
    table = table.dropna(axis=1, how="all").rename(columns=lambda name: name.replace("_", " "))
    return Section(
        "The largest families",
        text,
        plots.family_trees(result),
        table.astype(object),
        name="family_trees",
    )


def _steadiness(result: Declustering) -> Section:
    text = "There are too few mainshocks to test whether they are steady in time."
    if test := result.steadiness:
        verdict = "are not steady" if test.is_rejected else "could be steady"
        text = (
            f"The mainshocks {verdict}. A test for slow change has a p-value of "
            f"{test.trend_p_value:.2g}. Their counts in equal spans vary {test.dispersion:.2f} "
            f"times as much as chance would have them, with a p-value of "
            f"{test.dispersion_p_value:.2g}."
        )
    return Section(
        "Is what remains steady?",
        text,
        plots.running_counts(result),
        name="running_counts",
        data=partial(plots.counts_table, result),
    )


def _b_values(result: Declustering) -> Section | None:
    if result.b_values.empty:
        return None
    text = (
        "A cluster's largest event is more often large than a random one is. So the mainshocks "
        "tend to have the lower b-value, and their law overstates large events if it is carried "
        "upward (Mizrahi, Nandan and Wiemer 2021). Lost aftershocks lower the first figure."
    )
    return Section("The b-value", text, table=result.b_values.astype(object))


SECTIONS = [_counts, _maps, _families, _steadiness, _b_values]
