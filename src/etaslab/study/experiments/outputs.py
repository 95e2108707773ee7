"""A finished experiment, read back for its report."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from etaslab.study.experiments.runner import Case


class Experiment(NamedTuple):
    """A finished experiment, as its notebook sees it. Levels are text.

    Attributes:
        factors: The levels of each key of `vary`.
        example: The case whose fits have the fewest events, which shows each stage at work.
        outcomes: For each fit, how often it gave each finding and each error.
    """

    replicates: int
    factors: dict[str, list[str]]
    example: Case
    fits: dict[str, dict[str, Any]]
    summary: pd.DataFrame
    differences: pd.DataFrame
    outcomes: pd.DataFrame


def read_experiment(folder: Path) -> Experiment:
    design = json.loads((folder / "design.json").read_bytes())
    factors = {key: list(map(_as_label, levels)) for key, levels in design["factors"].items()}
    as_text = dict.fromkeys([*factors, "fit", "against"], _as_label)
    summary, differences = (
        pd.read_csv(folder / f"{name}.csv", converters=as_text, keep_default_na=False, na_values="")
        for name in ("summary", "differences")
    )
    outcomes = pd.DataFrame(design["outcomes"], columns=["fit", "finding or error", "fits"])
    example = Case(**design["example"])
    return Experiment(
        design["replicates"],
        factors,
        example,
        design["fits"],
        summary,
        differences,
        outcomes,
    )


def _as_label(cell: str) -> str:
    """Undo what writing a table does to a level: a guard against formulas, and a decimal point."""
    return cell.removeprefix("'").removesuffix(".0")
