"""`fit`: one entrance to every model and method."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from importlib import import_module

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from etaslab.arguments import as_count
from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.checks.close_calls import compare
from etaslab.inference.checks.every_fit import check_fit
from etaslab.inference.draws.derived import derived_summaries
from etaslab.inference.exact.blocks import fit_in_blocks
from etaslab.inference.exact.importance import fit_resampled
from etaslab.inference.exact.metropolis import fit_exact
from etaslab.inference.linearized.bins import Linearization
from etaslab.inference.mle.maximum import fit_mle
from etaslab.inference.preparation import Prepared, prepare
from etaslab.inference.priors.posterior import Posterior
from etaslab.inference.priors.priors import PriorChoice, Priors, choose_priors
from etaslab.inference.problem import STATISTICS, Solution
from etaslab.inference.result import Fit
from etaslab.inference.selection import Candidate, rank_candidates
from etaslab.models.candidates import candidate_models
from etaslab.models.model import Model, as_model
from etaslab.progress import Pace, Progress

EVALUATIONS_PER_DRAW = 3
METHODS = ("exact", "linearized", "mle")


def fit(
    window: Window | Catalog,
    model: Model | str = "etas",
    method: str | None = None,
    *,
    m0: float | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    priors: PriorChoice | Priors = "weak",
    fixed: Mapping[str, float | str] | None = None,
    seed: int = 0,
    ess: int = 1000,
    resample: bool = False,
    initial: Mapping[str, float] | None = None,
    linearization: Linearization | None = None,
    threads: int = 1,
    progress: Progress = lambda message: None,
) -> Fit:
    """Fit a model to a window of a catalog.

    The log-likelihood is the sum of the log rate at the window's events, less the rate's integral
    over the window (Ogata 1988). Earlier events trigger, but are not counted. Parameters are in
    days, kilometres and magnitude units, as docs/models.md lists them.

    Args:
        window: The events: a `Window`, a `Catalog`, or anything that `Catalog.of` takes.
        model: A name, or a model from `make_model` when it has settings.
        method: `exact` (the true posterior), `linearized` (ETAS.inlabru's approximation) or `mle`.
            The default is `exact`, except for the regional model, where that takes many minutes.
        m0, start, end: For a catalog, the smallest magnitude and the period to fit. By default
            m0 is the magnitude from which it seems complete, and the period is all of it.
        priors: `weak`, `paper`, `tutorial`, a YAML file, or a mapping such as
            `{"p": "uniform(1, 2)"}`. Parameters left out get their weak prior. `mle` has no priors.
            With another fit's `priors`, a window may have no events.
        fixed: Parameters that are not fitted, with their values. alpha's may be `"b"`, for b ln 10.
        seed: The seed of the random numbers. The same seed gives the same fit.
        ess: The effective sample size that `exact` must reach.
        resample: Let `exact` resample its proposals by their weights, which is quicker than
            running chains. Where the weights are too uneven it runs chains, to half of `ess`.
            A fit that learns the detection always tries this first.
        initial: Starting values by name, which are tried before the model's own.
        linearization: The bins and the iteration's settings for `linearized`.
        threads: The number of cores to use on a large catalog. It does not change the result.
        progress: A function that is called now and then with a line on how far the fit has come.

    Returns:
        The estimates, their draws and their diagnostics.
    """
    model = as_model(model).fixing(fixed or {})
    if not isinstance(window, Window):
        window = model.window_of(Catalog.of(window), m0, start, end)
    elif any(each is not None for each in (m0, start, end)):
        raise InputError("a window has its own m0, start and end; give those with a catalog")
    method = checked_method(model, method)
    seed = as_count(seed or 0, "seed")
    if seed < 0 or threads < 1:
        raise InputError("the seed must not be negative, and threads must be at least 1")
    may_be_empty = isinstance(priors, Priors) and method == "exact"
    if not (window.n_events or may_be_empty):
        raise InputError("there are no events in the window; check m0, the start and the end")
    rng, began = np.random.default_rng(seed), time.perf_counter()

    # Threaded BLAS is slower at these sizes, and its sums would depend on the number of cores.
    with _blas().limit(limits=1, user_api="blas"):
        starts = checked_starts(model, window, method, priors, initial)
        pace = Pace(progress, later=EVALUATIONS_PER_DRAW * ess if method == "exact" else 0)
        prepared, ranked = _prepare_best(model, window, starts, threads, pace)
        model, problem, _ = prepared
        if not (problem.n_events or may_be_empty):
            raise InputError(f"the {model.name} model counts none of the events in the window")

        chosen = _priors_for(model, window, method, priors)
        if chosen is None:
            solution = fit_mle(problem, rng)
        elif method == "exact":
            solution = _sample(Posterior(problem, chosen), rng, ess, resample)
        else:
            # Imported by name, so that editing it does not rerun the workflow's other fits.
            solve = import_module("etaslab.inference.linearized.iteration").fit_linearized
            solution = solve(Posterior(problem, chosen), linearization or Linearization(), rng)
        result = _checked_fit(prepared, solution, method, chosen, ranked, rng)
    return replace(result, seed=seed, seconds=time.perf_counter() - began)


def checked_method(model: Model, method: str | None) -> str:
    method = method or model.default_method
    if not model.free_names:
        raise InputError("every parameter is fixed, so nothing is left to fit; use loglik")
    if method not in METHODS:
        raise InputError(f"unknown method {method}; choose from {', '.join(METHODS)}")
    is_plain = model.has_etas_triggering and not (model.misses_events or model.scores_magnitudes)
    if method == "linearized" and not is_plain:
        raise InputError(
            "the linearized method fits only the etas model of a complete catalog, with no taper "
            "or cut-off, because its bins are made for that formula"
        )
    return method


def checked_starts(
    model: Model,
    window: Window,
    method: str,
    priors: PriorChoice | Priors,
    initial: Mapping[str, float] | None,
) -> list[FloatArray]:
    """Return the start that was given, if any. Bad priors are refused too, before any work."""
    chosen = _priors_for(model, window, method, priors)
    return [] if initial is None else [_free_start(model, initial, chosen)]


def _sample(posterior: Posterior, rng: np.random.Generator, ess: int, resample: bool) -> Solution:
    objective = posterior.problem.objective
    if len(objective.blocks) > 1:
        return fit_in_blocks(posterior, rng, ess)
    if resample:
        return fit_resampled(posterior, rng, ess) or fit_exact(posterior, rng, ess // 2)
    if objective.is_costly:
        return fit_resampled(posterior, rng, ess) or fit_exact(posterior, rng, ess)
    return fit_exact(posterior, rng, ess)


def _priors_for(
    model: Model, window: Window, method: str, priors: PriorChoice | Priors
) -> Priors | None:
    if method == "mle":
        return None
    priors = priors.specs() if isinstance(priors, Priors) else priors
    return choose_priors(priors, model.parameters, model.weak_priors(window), model.fixed)


def _free_start(model: Model, initial: Mapping[str, float], priors: Priors | None) -> FloatArray:
    if candidate_models(model):
        raise InputError(
            "starting values are for one model, so name the detection, "
            "and fix the roughness of a smooth background"
        )
    free = {name: value for name, value in initial.items() if name not in model.fixed}
    values = model.named(model.given_b(1.0).vector(free))  # a tied alpha has no b-value yet
    if priors:
        priors.check_inside(initial)
    return np.array([values[name] for name in model.free_names])


def _prepare_best(
    model: Model, window: Window, starts: list[FloatArray], threads: int, pace: Pace
) -> tuple[Prepared, dict[str, Candidate]]:
    """Prepare the model, or the best of its candidates if it stands for several."""
    prepare_one = partial(prepare, window=window, given=starts, threads=threads, progress=pace)
    candidates = candidate_models(model)
    if not candidates:
        prepared = prepare_one(model)
        problem = prepared.problem
        if problem.objective.is_costly and problem.n_events > len(problem.names):
            # Climbs on the priors' scale miss the highest peak more often than the likelihood's.
            prepared = Candidate.fitted(prepared).prepared
        return prepared, {}
    ranked = rank_candidates(candidates, prepare_one)
    return next(iter(ranked.values())).prepared, ranked


def _checked_fit(
    prepared: Prepared,
    solution: Solution,
    method: str,
    priors: Priors | None,
    ranked: dict[str, Candidate],
    rng: np.random.Generator,
) -> Fit:
    """Turn a method's solution into a `Fit`, with what is derived from it and what is doubted."""
    model, problem, settings_converged = prepared
    likelihood = problem.objective.likelihood
    window, data = likelihood.window, likelihood.data
    summary, chains = _with_fixed(model, solution.summary), model.expand(solution.draws)
    estimate, draws = summary[:, 0].copy(), np.concatenate(chains)
    if model.has_latent_background:
        model = replace(model, background=problem.objective.background_at(estimate))
        likelihood = model.likelihood(window, problem.threads)
    derived = derived_summaries(likelihood, estimate, draws, rng)

    table = _table(summary, model.names)
    derived_table = _table(np.array(list(derived.values())), list(derived))
    comparison, close_calls = compare(ranked, table, derived_table, rng) if ranked else ({}, [])

    diagnostics = solution.diagnostics | ({"comparison": comparison} if comparison else {})
    diagnostics["magnitude_bin"] = data.sample.width if data.sample.estimate else None
    result = Fit(
        model=model,
        window=window,
        method=method,
        priors=priors,
        summary=table,
        derived=derived_table,
        chains=chains,
        converged=solution.converged and settings_converged,
        log_likelihood=likelihood.value(estimate),
        n_events=problem.n_events,
        diagnostics=diagnostics,
        findings=(*solution.findings, *close_calls),
        seed=0,
        seconds=0.0,
    )
    converged = {"method": solution.converged, "background": settings_converged}
    findings = check_fit(result, likelihood, converged, ranked, rng)
    return replace(result, findings=findings, warnings=())


def _with_fixed(model: Model, summary: FloatArray) -> FloatArray:
    """A fixed parameter's row is its value with no error, and a tied one's is a multiple of b's."""
    whole, sd = model.expand(summary.T).T, STATISTICS.index("sd")
    whole[:, sd] -= model.expand(np.zeros(len(summary)))
    return whole


def _table(rows: FloatArray, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, _labels(*names).view(), _labels(*STATISTICS).view())


@cache  # making an index costs more than a small likelihood
def _labels(*names: str) -> pd.Index:
    return pd.Index(names)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()
