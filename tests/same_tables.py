"""Fail unless two runs of the study wrote the same tables, to the last digit, apart from timings.

python tests/same_tables.py RESULTS OTHER_RESULTS
"""

import sys
from pathlib import Path

import pandas as pd

from etaslab.study.paper.claims import CLAIMS

TIMING_COLUMNS = ["seconds", "processor_seconds"]
TIMING_CLAIM = CLAIMS["time_is_linear"].claim


def tables_in(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*.csv"))
    return {path for path in paths if "benchmarks" not in str(path)}


def without_timings(path):
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    if "claim" in table:
        table = table[table["claim"] != TIMING_CLAIM]
    return table.drop(columns=TIMING_COLUMNS, errors="ignore")


def compare(first, second):
    names = tables_in(first)
    if not names:
        sys.exit(f"{first} holds no tables.")
    if unpaired := names ^ tables_in(second):
        sys.exit(f"Only one run wrote {', '.join(sorted(map(str, unpaired)))}.")
    differing = [
        str(name)
        for name in sorted(names)
        if not without_timings(first / name).equals(without_timings(second / name))
    ]
    if differing:
        sys.exit(f"These tables differ: {', '.join(differing)}.")
    print(f"{len(names)} tables are identical.")


if __name__ == "__main__":
    compare(*map(Path, sys.argv[1:]))
