"""Measures what the workflow adds to an experiment's fits. It needs two idle cores.

Usage: ./run python docs/scripts/time_experiments.py
"""

import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import yaml
from threadpoolctl import threadpool_limits

import etaslab
from etaslab.study.benchmarks.timing import unit_seconds
from etaslab.study.plumbing.template import write_study

TRUTH = {"mu": 0.1, "K": 0.089, "alpha": 2.29, "c": 0.11, "p": 1.08}
M_MAX, CORES = 6.0, 2
GRID = {
    "observe.helmstetter.G": [3.8, 4.5, 9],
    "simulate.truth.K": [0.05, 0.089],
    "crop.start": [0, 200],
}
PEAK_MEMORY = """
import resource, sys, yaml
from etaslab.study.config import load_config
from etaslab.study.experiments.cases import plan_design
from etaslab.study.experiments.runner import Batch
config = yaml.safe_load(open("config/config.yaml")) | yaml.safe_load(open("design.yaml"))
Batch(plan_design(load_config(config), "timed").cases, range(int(sys.argv[1]))).write("fits.jsonl")
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def seconds_of(function: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - began


def run_design(replicates: int, vary: dict[str, list[float]], *flags: str) -> None:
    design = {"replicates": replicates, "simulate": {"m_max": M_MAX}, "vary": vary}
    config = {"results": f"results/{replicates}", "experiments": {"timed": design}}
    Path("design.yaml").write_text(yaml.safe_dump(config))
    command = ["snakemake", "experiments", f"--cores={CORES}", *flags, "--configfile=design.yaml"]
    subprocess.run(command, check=True, capture_output=True)


def simulate_and_fit(seed: int) -> float:
    rng, mainshock = np.random.default_rng(seed), etaslab.Catalog([500.0], [6.7])
    events = etaslab.simulate(TRUTH, 0, 1000, rng, m0=2.5, m_max=M_MAX, imposed=mainshock)
    result = etaslab.fit(etaslab.select_window(events, 2.5, 0, 1000), method="mle", seed=seed)
    return result.summary.size + result.derived.size


def plain_loop(n_fits: int) -> None:
    with ProcessPoolExecutor(CORES, initializer=threadpool_limits, initargs=(1,)) as pool:
        list(pool.map(simulate_and_fit, range(n_fits), chunksize=50))


def measure() -> None:
    unit = unit_seconds()
    print(f"D is {unit:.3f} s")
    run_design(1, {})  # which compiles the kernels
    for n in (100, 1000):
        peak = subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, str(n)], text=True)
        print(f"A job of {n:,} fits: {peak.strip()} MB")
    print(f"480 fits and their report: {seconds_of(run_design, 40, GRID) / unit:.0f} D")
    print(f"Planning 100,008 fits: {seconds_of(run_design, 8334, GRID, '-n') / unit:.0f} D")
    workflow, loop = seconds_of(run_design, 10_000, {}), seconds_of(plain_loop, 10_000)
    print(
        f"10,000 fits: {workflow / unit:.0f} D, which is {workflow / loop:.2f} times a plain loop"
    )


if __name__ == "__main__":
    with TemporaryDirectory() as folder, chdir(folder):
        write_study(Path(folder))
        measure()
