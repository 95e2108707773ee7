"""Gathering an experiment's batches into its tables."""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from etaslab.analysis.synthetic.performance import paired_differences, summarise
from etaslab.files import write_text
from etaslab.tables import write_table

Layout = Mapping[str, Any]
"""A plan's number of `replicates`, and its `cases` as dictionaries."""

ROWS_AT_ONCE = 5000  # as dictionaries, which take ten times a table's memory
FIRST_COLUMNS = [
    *("replicate", "parameter", "truth", "estimate", "sd", "q2.5", "q50", "q97.5"),
    *("covered", "rank"),
]
LAST_COLUMNS = ["n_events", "converged", "redraws", "seconds", "findings", "error"]


def read_records(paths: Iterable[str]) -> Iterator[dict[str, Any]]:
    for path in paths:
        with Path(path).open(encoding="utf-8") as file:
            yield from map(json.loads, file)


def estimates_table(layout: Layout, records: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """Return a row for each cell, fit, replicate and parameter, in the order of the plan."""
    ids, last = {case["id"] for case in layout["cases"]}, layout["replicates"]
    rows = (
        row | {key: value for key, value in record.items() if key != "rows"}
        for record in records
        if record["case"] in ids and record["replicate"] <= last
        for row in record["rows"]
    )
    parts = []
    while some := list(islice(rows, ROWS_AT_ONCE)):
        parts.append(pd.DataFrame(some))
    found = pd.concat(parts, ignore_index=True)
    more = sorted(set(found.columns) - {"case", *FIRST_COLUMNS, *LAST_COLUMNS})
    found = found.reindex(columns=["case", *FIRST_COLUMNS, *more, *LAST_COLUMNS])
    found = found.drop_duplicates(["case", "replicate", "parameter"]).sort_values(
        "replicate", kind="stable"
    )
    found = found.astype({"n_events": "Int64", "redraws": "Int64"})
    cells = pd.DataFrame(
        [case["labels"] | {"fit": case["name"], "case": case["id"]} for case in layout["cases"]],
        dtype=object,
    )
    return cells.merge(found, "left", "case").drop(columns="case")


def write_summaries(layout: Layout, estimates: pd.DataFrame, folder: Path) -> None:
    cases, replicates = layout["cases"], layout["replicates"]
    factors = list(cases[0]["labels"])
    write_table(summarise(estimates, factors), folder / "summary.csv")
    write_table(paired_differences(estimates, factors), folder / "differences.csv")
    fits = estimates.drop_duplicates([*factors, "fit", "replicate"])
    sizes = fits["n_events"].astype(float).groupby(fits.reset_index().index // replicates).median()
    example = cases[int(sizes.fillna(float("inf")).argmin())]
    design = {
        "replicates": replicates,
        "factors": {
            key: [*dict.fromkeys(str(case["labels"][key]) for case in cases)] for key in factors
        },
        "example": example,
        "fits": {
            case["name"]: case["fit"] for case in cases if case["labels"] == example["labels"]
        },
        "outcomes": _outcomes(fits),
    }
    write_text(folder / "design.json", json.dumps(design, indent=1))


def _outcomes(fits: pd.DataFrame) -> list[list[Any]]:
    findings = fits.assign(outcome=fits["findings"].fillna("").str.split()).explode("outcome")
    errors = fits[fits["error"] != ""].assign(outcome="failed: " + fits["error"])
    counts = pd.concat([errors, findings]).groupby(["fit", "outcome"], sort=False).size()
    return [[name, outcome, int(n)] for (name, outcome), n in counts.nlargest(40).items()]
