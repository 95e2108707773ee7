"""The calibration's studies, as cases for the engine of `experiments`."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import pandas as pd

from etaslab.analysis.synthetic.judgement import row
from etaslab.analysis.synthetic.truth import Simulated
from etaslab.analysis.triggering import mainshock_quantities
from etaslab.findings import has_code
from etaslab.inference.problem import STATISTICS
from etaslab.inference.result import Fit
from etaslab.study.config import Config
from etaslab.study.experiments.cases import Plan, cases_of
from etaslab.study.experiments.runner import Case
from etaslab.study.paper.incompleteness import helmstetter, remedies
from etaslab.study.synthetic.job_settings import BOTH_METHODS, Settings
from etaslab.study.synthetic.variants import summary_rows

ETASI_RATIOS = (80.0, 40.0, 20.0, 10.0, 3.6, 1.6)


def plan_study(config: Config, study: str) -> Plan:
    sizes = config.calibration
    cases, replicates = {
        "ranks": (_from_the_prior, sizes.prior_draws),
        "coverage": (_at_the_truth, sizes.catalogs),
        "incomplete": (_thinned, sizes.incomplete_catalogs),
        "lost": (_lost_triggers, sizes.incomplete_catalogs),
        "detection": (_unknown_losses, sizes.detection_catalogs),
        "etasi": (_short_c, sizes.detection_catalogs),
    }[study]
    return Plan(list(cases(config)), replicates, sizes.catalogs_per_job)


def _case(config: Config, stream: str, labels: Settings, fit: Settings, **stages: Any) -> Case:
    fit = {"method": "mle", "priors": "weak", "ess": config.calibration.ess} | fit
    if fit["method"] == "linearized":
        fit["bins"] = config.fitting.bins.model_dump()
        fit["linearization"] = config.fitting.model_dump(
            include={"max_step", "tolerance", "max_iterations"}
        )
    labels = labels | {key: fit[key] for key in ("method", "priors")}
    stages["simulate"] = stages.get("simulate", {}) | {"max_events": config.calibration.max_events}
    stages |= {"fits": {"only": fit}, "judge": {"measures": [f"{__name__}:measure"]}}
    return cases_of(config, f"calibration/{stream}", labels, "/".join(labels.values()), **stages)[0]


def measure(rows: pd.DataFrame, fit: Fit, simulated: Simulated) -> pd.DataFrame:
    """Keep the rows that have a truth, and add the mainshock's first rate and the fit's choices.

    So that remedies compare, a fit above a raised m0 is restated for the true m0 by its b-value.
    """
    truth, shocks = simulated.truth, simulated.truth.mainshocks
    rows = rows[rows["truth"].notna() & ~rows["parameter"].isin(["b_value", "branching_ratio"])]
    by_name = {each["parameter"]: each for each in rows.to_dict("records")}
    if len(shocks):
        days = truth.end - shocks.time[0]
        mainshock = {"m0": truth.law.m0, "magnitude": shocks.magnitude[0], "days": days}
        known = truth.values | dict(mainshock_quantities(truth.values, **mainshock).iloc[0])
        restated = summary_rows(fit, mainshock).set_index("parameter")[list(STATISTICS)]
        for name in ("mu", "K", "mainshock_rate", "mainshock_aftershocks"):
            by_name[name] = row(name, known[name], restated.loc[name].to_numpy())
    rows = pd.DataFrame(by_name.values())
    is_ranked = rows["parameter"].isin(truth.values) & bool(truth.priors)
    return rows.assign(
        rank=rows["rank"].where(is_ranked),
        detection=fit.model.settings().get("detection"),
        warns_of_loss=has_code(fit.findings, "long-silence"),
        shows_both=any(
            "estimates" in each for each in fit.diagnostics.get("comparison", {}).values()
        ),
    )


def _from_the_prior(config: Config) -> Iterator[Case]:
    # `weak` priors are scaled to the data, so no catalog can be drawn from them.
    unknown = {"priors": "paper", "mainshocks": []}
    for method in BOTH_METHODS:
        yield _case(config, "prior", {}, {"method": method, "priors": "paper"}, simulate=unknown)


def _at_the_truth(config: Config) -> Iterator[Case]:
    time = config.simulation.mainshock.time + config.cropping.mainshock_delay
    simulations: Settings = {
        "unseeded": {"mainshocks": []},
        "seeded": {"mainshock": {"time": time}},
    }
    scenarios: Settings = {name: (name, {}) for name in simulations}
    for history in (False, True):
        for day in config.cropping.start_days:
            if day > config.simulation.start:  # from the start, it is the seeded scenario
                scenario = f"day {day:g}, {'with' if history else 'no'} history"
                scenarios[scenario] = "seeded", {"start": day, "history": history}
    for scenario, (stream, crop) in scenarios.items():
        for priors, method in product(config.calibration.priors, BOTH_METHODS):
            fit, simulate = {"method": method, "priors": priors}, simulations[stream]
            yield _case(config, stream, {"scenario": scenario}, fit, simulate=simulate, crop=crop)


def _each_loss(config: Config, stream: str, losses: Settings, fits: Settings) -> Iterator[Case]:
    for (scenario, observe), (remedy, given) in product(losses.items(), fits.items()):
        fit, labels = dict(given), {"scenario": scenario, "remedy": remedy}
        crop = {"m0": fit.pop("m0", None)}
        yield _case(config, stream, labels, fit, observe=observe, crop=crop)


def _papers_loss(config: Config) -> Settings:
    return {"helmstetter": config.incompleteness.model_dump(include={"G", "H", "mainshocks_above"})}


def _blind_times(config: Config, ratios: Sequence[float]) -> Settings:
    c = config.simulation.truth.c
    return {f"blind time of c / {ratio:g}": {"blind_time": c / ratio} for ratio in ratios}


def _thinned(config: Config) -> Iterator[Case]:
    losses = {
        "Helmstetter thinning": _papers_loss(config),
        "blind-time thinning": {"blind_time": config.calibration.blind_days},
    }
    exact = {"method": "exact", "priors": config.incompleteness.remedy_priors}
    fits = {name: exact | changes for name, changes in remedies(config).items()}
    del fits["auto"]  # `_unknown_losses` tests it
    return _each_loss(config, "to_thin", losses, fits)


def _unknown_losses(config: Config) -> Iterator[Case]:
    """Test `--detection auto` on losses that it is not told of. None of its models is a coda."""
    losses = {
        "complete": {},
        "Helmstetter thinning": _papers_loss(config),
        **_blind_times(config, config.calibration.blind_ratios),
        "coda": {"coda": config.calibration.blind_days},
    }
    auto = {"method": config.calibration.detection_method, "detection": "auto"}
    return _each_loss(config, "to_lose", losses, {"plain": {}, "auto": auto})


def _short_c(config: Config) -> Iterator[Case]:
    """Test how near to the blind time c may come before ETASI's approximation fails."""
    fits = {"etasi": {"model": "etasi"}}
    return _each_loss(config, "to_lose", _blind_times(config, ETASI_RATIOS), fits)


def _lost_triggers(config: Config) -> Iterator[Case]:
    """Test the cost of ignoring lost events, against a fit that has them as uncounted triggers."""
    simulation = config.simulation
    late = (simulation.mainshock.time + simulation.end) / 2
    raised = simulation.m0 + config.incompleteness.raise_m0_by
    steps = {"steps": [[simulation.start, raised], [late, simulation.m0]]}
    scenarios = {
        "after the mainshock": (_papers_loss(config), helmstetter(config), ["made up for"]),
        "below a step": (steps, steps, []),
    }
    for scenario, (loss, threshold, more) in scenarios.items():
        for remedy in ("known", "ignored", *more):
            fit = {"model": "helmstetter", "unrecorded_triggers": remedy == "made up for"}
            observe = {} if remedy == "known" else loss
            yield from _each_loss(config, "to_thin", {scenario: observe}, {remedy: fit | threshold})
