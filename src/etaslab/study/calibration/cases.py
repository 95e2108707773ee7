"""The calibration's studies, expanded into what each replicate draws and fits.

A case is one kind of catalog: its `process`, any `thinning`, and labelled `variants` to fit to it.
"""

from collections.abc import Sequence

from etaslab.study.config import Config
from etaslab.study.paper.incompleteness import helmstetter, remedies
from etaslab.study.synthetic.job_settings import BOTH_METHODS, Settings, process, variant_defaults

SECONDS_PER_DAY = 86_400
ETASI_RATIOS = (80.0, 40.0, 20.0, 10.0, 3.6, 1.6)


def calibration_studies(config: Config) -> dict[str, Settings]:
    """By study, its number of replicates and its cases."""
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


def _variant(
    config: Config, method: str, priors: str, labels: Settings, **more: object
) -> Settings:
    own = {"priors": priors, "initial": None, "ess": config.calibration.ess}
    labels = labels | {"method": method, "priors": priors}
    return variant_defaults(config, method) | own | more | {"labels": labels}


def _from_the_prior(config: Config) -> list[Settings]:
    # `weak` priors are scaled to the data, so no catalog can be drawn from them.
    variants = [_variant(config, method, "paper", {}) for method in BOTH_METHODS]
    unknown = _process(config, None) | {"truth": None}
    return [{"name": "prior", "process": unknown, "prior": "paper", "variants": variants}]


def _at_the_truth(config: Config) -> list[Settings]:
    def each_way(scenario: str, **window: object) -> list[Settings]:
        return [
            _variant(config, method, priors, {"scenario": scenario}, **window)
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
        {"name": "unseeded", "process": _process(config, None), "variants": each_way("unseeded")},
        {"name": "seeded", "process": _process(config, delay), "variants": seeded},
    ]


def _thinned(config: Config) -> list[Settings]:
    priors = config.incompleteness.remedy_priors
    thinnings = {
        "Helmstetter thinning": {"helmstetter": helmstetter(config)},
        "blind-time thinning": {"blind_time": config.calibration.blind_seconds / SECONDS_PER_DAY},
    }
    return [
        {
            "name": "to_thin",
            "process": _process(config, 0.0),
            "thinning": thinning,
            "variants": [
                _variant(config, "exact", priors, {"scenario": scenario, "remedy": name}, **own)
                for name, own in remedies(config).items()
            ],
        }
        for scenario, thinning in thinnings.items()
    ]


def _blind_times(config: Config, ratios: Sequence[float]) -> dict[str, Settings]:
    c = config.simulation.truth.c
    return {f"blind time of c / {ratio:g}": {"blind_time": c / ratio} for ratio in ratios}


def _each_loss(
    config: Config, thinnings: dict[str, Settings], **remedies: Settings
) -> list[Settings]:
    return [
        {
            "name": "to_lose",
            "process": _process(config, 0.0),
            "thinning": thinning,
            "variants": [
                _variant(
                    config, priors="weak", labels={"scenario": scenario, "remedy": name}, **own
                )
                for name, own in remedies.items()
            ],
        }
        for scenario, thinning in thinnings.items()
    ]


def _unknown_losses(config: Config) -> list[Settings]:
    """`auto` is told nothing. Neither of its parts was built for the coda."""
    coda = {"days": config.calibration.blind_seconds / SECONDS_PER_DAY, "m0": config.simulation.m0}
    thinnings = {
        "complete": {},
        "Helmstetter thinning": {"helmstetter": helmstetter(config)},
        **_blind_times(config, config.calibration.blind_ratios),
        "coda": {"coda": coda},
    }
    auto = {"method": config.calibration.detection_method, "settings": {"detection": "auto"}}
    return _each_loss(config, thinnings, plain={"method": "mle"}, auto=auto)


def _short_c(config: Config) -> list[Settings]:
    """How near the blind time c may come before the formulary's approximation fails."""
    etasi = {"method": "mle", "model": "etasi"}
    return _each_loss(config, _blind_times(config, ETASI_RATIOS), etasi=etasi)


def _lost_triggers(config: Config) -> list[Settings]:
    """The cost of ignoring lost events, against a fit that has them as uncounted triggers."""
    simulation = config.simulation
    late = (simulation.mainshock.time + simulation.end) / 2
    raised = simulation.m0 + config.incompleteness.raise_m0_by
    thresholds: dict[str, Settings] = {
        "after the mainshock": helmstetter(config),
        "below a step": {"steps": [[simulation.start, raised], [late, simulation.m0]]},
    }
    cases = []
    for scenario, known in thresholds.items():
        ways = [("known", None, False), ("ignored", known, False), ("made up for", known, True)]
        for remedy, thinning, make_up in ways[: 2 if "steps" in known else 3]:
            model = {"model": "helmstetter", "settings": known | {"unrecorded_triggers": make_up}}
            variant = _variant(
                config, "mle", "weak", {"scenario": scenario, "remedy": remedy}, **model
            )
            case = {"name": "to_thin", "process": _process(config, 0.0), "variants": [variant]}
            cases.append(case | {"thinning": thinning and {"helmstetter": thinning}})
    return cases
