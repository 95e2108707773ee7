"""The temporal models on catalogs of the paper's size, against the obvious alternative."""

import re
import time
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numba
import numpy as np

from etaslab.catalog.window import Window, select_window
from etaslab.inference.exact.diagnostics import bulk_ess
from etaslab.inference.fitting import fit
from etaslab.inference.result import Fit
from etaslab.models.decay import omori_integrals as integrals
from etaslab.models.detection.thinning import thin
from etaslab.models.model import make_model
from etaslab.numerics import recursions
from etaslab.study.benchmarks import timing
from etaslab.study.benchmarks.direct import direct_log_likelihood
from etaslab.study.benchmarks.timing import Measurement, best_time, in_units
from etaslab.study.plumbing.seeds import generator_for
from etaslab.study.synthetic.catalogs import draw_catalog

PAPER_START = {"mu": 0.3, "K": 0.1, "alpha": 1.0, "c": 0.2, "p": 1.01}
PAPER_THINNING: dict[str, Any] = {"G": 3.8, "H": 1.0, "mainshocks": [(500.0, 6.7)]}
WALKERS = 16


def run(settings: Mapping[str, Any]) -> Iterator[Measurement]:
    repeats, window = settings["repeats"], timing.seeded_window()
    yield in_units("direct log-likelihood", timing.unit_seconds())
    likelihood = make_model("etas").likelihood(window)
    for case, function, target in [
        ("log-likelihood", likelihood.value, 1 / 250),
        ("log-likelihood and gradient", likelihood.value_and_gradient, None),
    ]:
        yield in_units(case, best_time(partial(function, timing.PAPER_THETA), repeats, 200), target)

    linearized = partial(fit, window, method="linearized", priors="paper", initial=PAPER_START)
    yield in_units("linearized fit", best_time(linearized, repeats), 3)
    yield in_units(
        "maximum likelihood", best_time(partial(fit, window, method="mle"), repeats), 0.7
    )
    yield from _sampler(window, repeats)
    yield _emcee(fit(window, priors="paper"), settings["emcee_steps"])
    yield from _incomplete_models(repeats)
    yield _scalar_kernels()


def _sampler(seeded: Window, repeats: int) -> Iterator[Measurement]:
    """The mean over seeds, since the work to reach an effective size is itself random."""
    unseeded = timing.PAPER_PROCESS | {"mainshock": None, "m_max": 5.0}
    quiet, _ = draw_catalog(unseeded, generator_for(0, "benchmark/quiet"))
    for case, window, target in [
        ("seeded", seeded, 25),
        ("quiet", select_window(quiet, 2.5, 0, 1000), 150),
        ("incomplete", select_window(thin(seeded.events, PAPER_THINNING), 2.5, 0), 150),
        ("late start", select_window(seeded.events, 2.5, 501), 150),
    ]:
        for priors in ("weak", "paper"):
            fits = [fit(window, priors=priors, seed=seed) for seed in range(repeats)]
            seconds = float(np.mean([each.seconds if each.converged else np.inf for each in fits]))
            yield in_units(f"1,000 effective draws, {case}, {priors} priors", seconds, target)


def _emcee(exact: Fit, steps: int) -> Measurement:
    """emcee's cost on the direct sum is its number of evaluations, each of which takes D.

    Running that would take hours, so the chains are run on the linear-time likelihood, which has
    the same values. They start in the posterior, so no warm-up is charged.
    """
    import emcee

    priors, rng = exact.priors, generator_for(0, "benchmark/emcee")
    assert priors is not None

    def log_posterior(z: np.ndarray, direct: bool = False) -> float:
        theta = priors.to_natural(z)
        value = (
            direct_log_likelihood(theta, exact.window) if direct else exact.likelihood.value(theta)
        )
        return value - 0.5 * float(z @ z)

    start = priors.to_internal(rng.permutation(np.unique(exact.draws, axis=0))[:WALKERS])
    state = emcee.State(start, random_state=np.random.RandomState(0).get_state())
    chains = emcee.EnsembleSampler(WALKERS, 5, log_posterior)
    chains.run_mcmc(state, steps)
    ess = min(bulk_ess(parameter) for parameter in chains.get_chain().T)

    began = time.perf_counter()
    emcee.EnsembleSampler(WALKERS, 5, log_posterior, kwargs={"direct": True}).run_mcmc(state, 1)
    per_step = (time.perf_counter() - began) / 2  # the start is evaluated too
    return in_units("1,000 effective draws, emcee on the direct sum", per_step * steps * 1000 / ess)


def _incomplete_models(repeats: int) -> Iterator[Measurement]:
    events = timing.seeded_catalog()
    for model, catalog in [
        (make_model("helmstetter", **PAPER_THINNING), thin(events, PAPER_THINNING)),
        (make_model("etasi"), thin(events, blind_time=120 / 86_400)),
    ]:
        window = select_window(catalog, 2.5, 0)
        own, plain = (
            best_time(partial(fit, window, m, "mle"), repeats) for m in (model, make_model("etas"))
        )
        yield Measurement(f"maximum likelihood, {model.name}", own / plain, "plain fits", 15, own)


def _scalar_kernels() -> Measurement:
    """Count the inner loops that the compiler failed to vectorise."""
    kernels: list[Any] = [
        recursions.decay_table,
        recursions.sweep,
        recursions.sweep_with_moments,
        integrals.omori_integrals,
        integrals.omori_integrals_and_gradients,
    ]
    scalar = 0
    for cached in kernels:  # the cache does not keep the code's text, so compile it again
        fresh = numba.jit(**cached.targetoptions)(cached.py_func)
        fresh.compile(cached.signatures[0])
        scalar += not re.search(
            r"fmul [a-z ]*<\d+ x double>", fresh.inspect_llvm(fresh.signatures[0])
        )
    return Measurement(
        f"inner loops without vector instructions, of {len(kernels)}", scalar, "loops", 0
    )
