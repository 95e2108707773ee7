"""Running cases: simulate, observe, crop, fit and judge.

Every seed is named after the stream and the replicate, and a fit's after its name too. So cases
that differ only after `simulate` share their catalogs, and no number depends on the jobs.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import pandas as pd

from etaslab.analysis.synthetic.judgement import judge
from etaslab.analysis.synthetic.truth import Simulated, Truth
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.files import PathLike, whole_file
from etaslab.inference.fitting import fit
from etaslab.inference.result import Fit
from etaslab.models.registry import load_named
from etaslab.study.experiments import stages
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.replicates import attempt


@dataclass(frozen=True, eq=False)
class Case:
    """One way of fitting, in one cell.

    Attributes:
        id: A hash of all that its numbers depend on.
        labels, name: The cell's levels, and the fit's name.
        seconds: A guess at the time of one replicate.
        simulate, observe, crop, fit, judge: The settings of its stages.
    """

    id: str
    labels: dict[str, Any]
    name: str
    seed: int
    seconds: float
    simulate: dict[str, Any] = field(repr=False)
    observe: dict[str, Any] = field(repr=False)
    crop: dict[str, Any] = field(repr=False)
    fit: dict[str, Any] = field(repr=False)
    judge: dict[str, Any] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def truth(self) -> Truth:
        return stages.build_truth(self.simulate)

    @cached_property
    def fitting(self) -> dict[str, Any]:
        return stages.build_fitting(self.fit, self.truth)

    def simulated(self, replicate: int) -> Simulated:
        return self.truth.draw(generator_for(self.seed, self._stream(replicate)))

    def observed(self, simulated: Simulated, replicate: int) -> Catalog:
        rng = generator_for(self.seed, self._stream(replicate, "observe"))
        return stages.build_observer(self.observe, self.truth).observe(simulated, rng)

    def cropped(self, observed: Catalog) -> Window:
        return stages.crop_window(observed, self.crop, self.truth, self.fitting["model"])

    def fitted(self, observed: Catalog, replicate: int) -> Fit:
        seed = seed_for(self.seed, self._stream(replicate, self.name))
        return fit(self.cropped(observed), seed=seed, **self.fitting)

    def run(self, simulated: Simulated, replicate: int) -> list[dict[str, Any]]:
        """Return a row for each quantity that is judged."""
        result = self.fitted(self.observed(simulated, replicate), replicate)
        losses = stages.build_observer(self.observe, self.truth).true_values()
        rows = judge(result, simulated.truth, losses, self.judge["magnitude"])
        if asked := self.judge.get("forecast"):
            from etaslab.analysis.synthetic.futures import forecast_row

            for shock in [None, self.judge["magnitude"]][: 1 + asked["after_mainshock"]]:
                rng = generator_for(self.seed, self._stream(replicate, f"forecast/{shock}"))
                rows.append(
                    forecast_row(result, simulated, asked["days"], asked["n_catalogs"], shock, rng)
                )
        for measure in self.judge["measures"]:
            rows = load_named(measure)(pd.DataFrame(rows), result, simulated).to_dict("records")
        facts = {"n_events": result.n_events, "converged": result.converged}
        codes = " ".join(dict.fromkeys(each.code for each in result.findings))
        return [
            row | facts | {"seconds": round(result.seconds, 4), "findings": codes} for row in rows
        ]

    def _stream(self, replicate: int, *more: str) -> str:
        return "/".join([self.simulate["stream"], str(replicate), *more])


@dataclass(frozen=True)
class Batch:
    """The work of one job.

    Snakemake reruns a job whose params change, unless they are objects such as this. A batch's name
    says all that its results depend on, so they hold when one of its cases leaves the design.
    """

    cases: list[Case]
    replicates: range

    def __len__(self) -> int:
        return len(self.cases) * len(self.replicates)

    @property
    def seconds(self) -> float:
        return len(self.replicates) * sum(case.seconds for case in self.cases)

    def write(self, path: PathLike) -> None:
        """Write a line of JSON for each fit as it is made, so that memory does not grow."""
        with whole_file(path) as partial, partial.open("w", encoding="utf-8") as file:
            for record in self.records():
                print(json.dumps(record, default=lambda value: value.item()), file=file)

    def records(self) -> Iterator[dict[str, Any]]:
        for replicate in self.replicates:
            drawn: dict[str, tuple[Simulated | None, str]] = {}
            for case in self.cases:
                if (key := json.dumps(case.simulate)) not in drawn:
                    drawn[key] = attempt(case.simulated, replicate)
                simulated, error = drawn[key]
                rows, error = (None, error) if error else attempt(case.run, simulated, replicate)
                facts = {"replicate": replicate, "redraws": simulated and simulated.redraws}
                yield {
                    "case": case.id,
                    **facts,
                    "error": error,
                    "rows": rows or [{"converged": False}],
                }
