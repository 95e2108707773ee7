"""Measures the search for duplicates on real catalogs: as they are, and with 5% of rows copied.

Usage: ./run python docs/scripts/planted_duplicates.py CATALOG...
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from etaslab import Catalog, read_catalog
from etaslab.catalog.duplicates import duplicate_warnings, without_duplicates

SHARE, TRIALS = 0.05, 5
# The standard deviations by which a copy differs: in seconds, kilometres each way, and magnitude.
ERRORS = {"templates": (0.3, 0.5, 0.1), "agencies": (1.5, 4.0, 0.2)}


def with_copies(events: Catalog, errors: tuple[float, ...], rng: np.random.Generator) -> Catalog:
    copies = events.subset(rng.choice(len(events), round(SHARE * len(events)), replace=False))
    seconds, km, magnitude = errors
    noise = rng.standard_normal((4, len(copies)))
    columns = dict(copies.columns)
    for name, row in zip(("longitude", "latitude"), noise[2:], strict=True):
        if name in columns:
            columns[name] = columns[name] + km * row / 111
    time = copies.time + seconds * noise[0] / 86_400
    magnitudes = (copies.magnitude + magnitude * noise[1]).round(2)
    return Catalog.joining(
        [events, replace(copies, time=time, magnitude=magnitudes, columns=columns)]
    )


def measure(path: str) -> dict[str, float | bool]:
    events, rng = read_catalog(path), np.random.default_rng(0)
    events = replace(events, columns={**events.columns, "row": np.arange(len(events))})
    row = {"events": len(events), "warned": bool(duplicate_warnings(events))}
    row["merged"] = len(events) - len(without_duplicates(events))
    for name, errors in ERRORS.items():
        planted = [with_copies(events, errors, rng) for _ in range(TRIALS)]
        kept = [without_duplicates(each).columns["row"] for each in planted]
        n_copies = len(planted[0]) - len(events)
        row[f"{name}: found"] = np.mean([bool(duplicate_warnings(each)) for each in planted])
        row[f"{name}: left"] = np.mean([len(x) - len(np.unique(x)) for x in kept]) / n_copies
        row[f"{name}: lost"] = np.mean([1 - len(np.unique(x)) / len(events) for x in kept])
    return row


if __name__ == "__main__":
    table = pd.DataFrame({Path(path).name: measure(path) for path in sys.argv[1:]}).T
    print(table.infer_objects().round(4).to_string())
