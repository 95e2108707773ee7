"""`compare`, and the `Comparison` that it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.comparison.criteria import criteria
from etaslab.analysis.comparison.gains import gains
from etaslab.analysis.comparison.parameters import differences, side_by_side
from etaslab.catalog.catalog import Catalog
from etaslab.display import Plotted
from etaslab.errors import InputError
from etaslab.findings import Findings, doubts_in, findings_json, worst_first
from etaslab.inference.result import Fit


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Plotted):
    """Several fits, each against the first.

    Attributes:
        table: A row for each fit, with its `aic` and `bic`, or NaN where they cannot be compared.
            With a catalog it has the `gain` over the first in nats an event, and its `gain_se`.
        parameters: A row for each fit and parameter, with the `estimate` and its 95% interval.
        differences: The same for each parameter less the first fit's, at a common `m0`. Only fits
            of other events than the first's have these.
        findings: What could not be compared and why, and each fit's own warnings.
    """

    table: pd.DataFrame
    parameters: pd.DataFrame
    differences: pd.DataFrame
    findings: Findings

    def _headline(self) -> str:
        return ", ".join(map(str, self.table.index))

    def _shown_table(self) -> pd.DataFrame:
        estimates = self.parameters.pivot_table("estimate", "fit", "parameter", sort=False)
        return self.table.join(estimates).T

    def to_dict(self) -> dict[str, Any]:
        """Return what `etaslab compare --json` prints."""
        fits = self.table.reset_index().to_dict("records")
        for each in fits:
            own = self.parameters[self.parameters["fit"] == each["fit"]].drop(columns="fit")
            each["parameters"] = own.set_index("parameter").to_dict("index")
        differences = self.differences.to_dict("records")
        return {"fits": fits, "differences": differences, **findings_json(self.findings)}


def compare(
    fits: Sequence[Fit] | Mapping[str, Fit], catalog: Catalog | None = None, seed: int = 0
) -> Comparison:
    """Compare fits by AIC and BIC, by their scores on later events, and by their parameters.

    Args:
        fits: Two or more fits, in a list or by name. Each is compared with the first.
        catalog: One that runs on past every fit's end, whose later events are scored.
        seed: The seed of the draws from which the differences get their intervals.

    Returns:
        A `Comparison`, with a `table` of the fits, and their `parameters` and `differences`.
    """
    if not isinstance(fits, Mapping):
        listed = [fits] if isinstance(fits, Fit | str) else fits
        fits = {f"fit {i + 1}": each for i, each in enumerate(listed)}
    fits = {name: Fit.of(each) for name, each in fits.items()}
    if len(fits) < 2:
        raise InputError("a comparison takes two or more fits, in one list")
    facts = {
        name: {
            "model": fit.model.name,
            "detection": fit.model.settings().get("detection"),
            "m0": fit.window.m0,
            "n_events": fit.n_events,
        }
        for name, fit in fits.items()
    }
    scores, found = criteria(fits)
    table = pd.DataFrame.from_dict(facts, "index").join(scores).rename_axis("fit")
    if catalog is not None:
        later, doubts = gains(fits, catalog)
        table, found = table.join(later), [*found, *doubts]
    for name, fit in fits.items():
        found += [
            replace(each, sentence=f"{name}: {each.sentence}") for each in doubts_in(fit.findings)
        ]
    rng = np.random.default_rng(seed)
    return Comparison(table, side_by_side(fits), differences(fits, rng), worst_first(found))
