"""The calibration's studies, expanded into what each replicate draws and fits.

A case is one kind of catalog: its `process`, any `thinning`, and labelled `variants` to fit to it.
"""

from collections.abc import Sequence
from typing import Any

from etaslab.study.config import Config
from etaslab.study.paper.incompleteness import helmstetter, remedies
from etaslab.study.synthetic.job_settings import BOTH_METHODS, Settings, process, variant_defaults

ETASI_RATIOS = (80.0, 40.0, 20.0, 10.0, 3.6, 1.6)


def calibration_studies(config: Config) -> dict[str, Settings]:
    """Return each calibration study's number of replicates and its cases, by the study's name."""
    sizes = config.calibration
    return {
        "ranks": {"replicates": sizes.prior_draws, "cases": _from_the_prior(config)},
        "coverage": {"replicates": sizes.catalogs, "cases": _at_the_truth(config)},
        "incomplete": {"replicates": sizes.incomplete_catalogs, "cases": _thinned(config)},
        "lost": {"replicates": sizes.incomplete_catalogs, "cases": _lost_triggers(config)},
        "detection": {"replicates": sizes.detection_catalogs, "cases": _unknown_losses(config)},
        "etasi": {"replicates": sizes.detection_catalogs, "cases": _short_c(config)},
    }


def _process(config: Config, mainshock_delay: float | None) -> Settings:
    return process(config, mainshock_delay, max_events=config.calibration.max_events)


def _case(name: str, process: Settings, variants: list[Settings], **more: Any) -> Settings:
    return {"name": name, "process": process, "variants": variants, **more}


def _variant(
    config: Config, labels: Settings, method: str, priors: str = "weak", **more: Any
) -> Settings:
    own = {"priors": priors, "initial": None, "ess": config.calibration.ess}
    labels = labels | {"method": method, "priors": priors}
    return variant_defaults(config, method) | own | more | {"labels": labels}


def _from_the_prior(config: Config) -> list[Settings]:
    # `weak` priors are scaled to the data, so no catalog can be drawn from them.
    variants = [_variant(config, {}, method, "paper") for method in BOTH_METHODS]
    unknown = _process(config, None) | {"truth": None}
    return [_case("prior", unknown, variants, prior="paper")]


def _at_the_truth(config: Config) -> list[Settings]:
    def each_way(scenario: str, **window: Any) -> list[Settings]:
        return [
            _variant(config, {"scenario": scenario}, method, priors, **window)
            for priors in config.calibration.priors
            for method in BOTH_METHODS
        ]

    seeded = each_way("seeded")
    for history in (False, True):
        for day in config.cropping.start_days:
            if day > config.simulation.start:  # from the start, it is the seeded scenario
                scenario = f"day {day:g}, {'with' if history else 'no'} history"
                seeded += each_way(scenario, start=day, history=history)
    delay = config.cropping.mainshock_delay
    return [
        _case("unseeded", _process(config, None), each_way("unseeded")),
        _case("seeded", _process(config, delay), seeded),
    ]


def _thinned(config: Config) -> list[Settings]:
    thinnings: dict[str, Settings] = {
        "Helmstetter thinning": {"helmstetter": helmstetter(config)},
        "blind-time thinning": {"blind_time": config.calibration.blind_days},
    }
    exact = {"method": "exact", "priors": config.incompleteness.remedy_priors}
    fits = {name: exact | changes for name, changes in remedies(config).items()}
    del fits["auto"]  # `_unknown_losses` tests it
    return _each_thinning(config, "to_thin", thinnings, fits)


def _blind_times(config: Config, ratios: Sequence[float]) -> dict[str, Settings]:
    c = config.simulation.truth.c
    return {f"blind time of c / {ratio:g}": {"blind_time": c / ratio} for ratio in ratios}


def _each_thinning(
    config: Config, name: str, thinnings: dict[str, Settings], fits: dict[str, Settings]
) -> list[Settings]:
    """Return a case per way of thinning the seeded catalog, with a variant per remedy in `fits`."""
    cases = []
    for scenario, thinning in thinnings.items():
        variants = [
            _variant(config, {"scenario": scenario, "remedy": remedy}, **changes)
            for remedy, changes in fits.items()
        ]
        cases.append(_case(name, _process(config, 0.0), variants, thinning=thinning))
    return cases


def _unknown_losses(config: Config) -> list[Settings]:
    """Test `--detection auto` on losses that it is not told of. None of its models is a coda."""
    coda = {"days": config.calibration.blind_days, "m0": config.simulation.m0}
    thinnings = {
        "complete": {},
        "Helmstetter thinning": {"helmstetter": helmstetter(config)},
        **_blind_times(config, config.calibration.blind_ratios),
        "coda": {"coda": coda},
    }
    auto = {"method": config.calibration.detection_method, "settings": {"detection": "auto"}}
    return _each_thinning(config, "to_lose", thinnings, {"plain": {"method": "mle"}, "auto": auto})


def _short_c(config: Config) -> list[Settings]:
    """Test how near to the blind time c may come before ETASI's approximation fails."""
    fits = {"etasi": {"method": "mle", "model": "etasi"}}
    return _each_thinning(config, "to_lose", _blind_times(config, ETASI_RATIOS), fits)


def _lost_triggers(config: Config) -> list[Settings]:
    """Test the cost of ignoring lost events, against a fit that has them as uncounted triggers."""
    simulation = config.simulation
    late = (simulation.mainshock.time + simulation.end) / 2
    raised = simulation.m0 + config.incompleteness.raise_m0_by
    thresholds: dict[str, Settings] = {
        "after the mainshock": helmstetter(config),
        "below a step": {"steps": [[simulation.start, raised], [late, simulation.m0]]},
    }
    cases = []
    for scenario, threshold in thresholds.items():
        treatments = ["known", "ignored"]
        if "steps" not in threshold:
            treatments.append("made up for")
        for remedy in treatments:
            settings = threshold | {"unrecorded_triggers": remedy == "made up for"}
            labels = {"scenario": scenario, "remedy": remedy}
            variant = _variant(config, labels, "mle", model="helmstetter", settings=settings)
            thinning = {} if remedy == "known" else {"helmstetter": threshold}
            cases.append(_case("to_thin", _process(config, 0.0), [variant], thinning=thinning))
    return cases
