"""Dealing out an experiment's work among jobs.

Starting Python costs as much as fifty fits, so a job runs several cases. Its file is named after
its replicates and its cases' ids, as in `1-50_3fa2c81b07.9d04e6a1c5.jsonl`. The files that are
there already show what is done, and only the rest is planned.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from etaslab.study.experiments.cases import Plan
from etaslab.study.experiments.runner import Batch, Case

NAME = r"(\d+)-(\d+)_([0-9a-f.]+)"
MOST_CASES = 12  # in a job, which keeps its name short
SHORTEST_JOB, USUAL_JOB, LONGEST_JOB = 15.0, 150.0, 3600.0  # seconds
MANY_JOBS = 500


def batch_named(plan: Plan, name: str) -> Batch:
    first, last, ids = re.findall(NAME, name)[0]
    cases = [plan.distinct[each] for each in ids.split(".") if each in plan.distinct]
    return Batch(cases, range(int(first), int(last) + 1))


def plan_batches(plan: Plan, folder: Path, cores: int) -> tuple[list[str], list[str]]:
    """Name the batches in a folder that the plan can use, and those that are still to be run."""
    missing = {key: np.ones(plan.replicates + 1, dtype=bool) for key in plan.distinct}
    done = []
    for name in sorted(path.stem for path in folder.glob("[0-9]*.jsonl")):
        batch = batch_named(plan, name)
        if batch.cases and batch.replicates[0] <= plan.replicates:
            done.append(name)
            for case in batch.cases:
                missing[case.id][batch.replicates.start : batch.replicates.stop] = False
    waiting: dict[range, list[Case]] = defaultdict(list)
    for key, flags in missing.items():
        edges = np.flatnonzero(np.diff([False, *flags[1:], False])) + 1
        for first, stop in edges.reshape(-1, 2).tolist():
            waiting[range(first, stop)].append(plan.distinct[key])
    total = sum(Batch(cases, replicates).seconds for replicates, cases in waiting.items())
    length = _job_length(total, cores)
    return done, [
        name
        for replicates, cases in waiting.items()
        for name in _split(cases, replicates, length, plan.per_job)
    ]


def _job_length(total: float, cores: int) -> float:
    """Choose a length that keeps all cores busy to the end, in not too many jobs."""
    longest = min(max(USUAL_JOB, total / MANY_JOBS), LONGEST_JOB)
    rounds = max(math.ceil(total / (cores * longest)), 1)
    return max(total / (cores * rounds), SHORTEST_JOB)


def _split(cases: list[Case], replicates: range, length: float, per_job: int) -> Iterator[str]:
    dearest = max(case.seconds for case in cases)
    n_groups = math.ceil(len(cases) / min(MOST_CASES, max(length // dearest, 1)))
    for rows in np.array_split(np.arange(len(cases)), n_groups):
        batch = Batch([cases[row] for row in rows], replicates)
        n_jobs = max(math.ceil(batch.seconds / length - 1e-6), math.ceil(len(replicates) / per_job))
        edges = np.unique(
            np.linspace(replicates.start, replicates.stop, n_jobs + 1).round().astype(int)
        )
        ids = ".".join(case.id for case in batch.cases)
        yield from (f"{first}-{stop - 1}_{ids}" for first, stop in pairwise(edges))
