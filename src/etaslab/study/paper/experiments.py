"""The paper's experiments, expanded into sets of catalogs and batches of fits.

Everything here is plain data holding only the settings that a job uses, so Snakemake reruns a job
exactly when they change.
"""

import math
from collections.abc import Iterable

from etaslab.errors import InputError
from etaslab.study.case_studies.job_settings import reading
from etaslab.study.config import Config
from etaslab.study.paper.incompleteness import remedies
from etaslab.study.synthetic.job_settings import BOTH_METHODS, Settings, process, variant_defaults

# The paper's jobs have no places and a constant background, so an edit here reruns none of them.
UNUSED_CODE = (
    "etaslab.models.regional",
    "etaslab.models.spread",
    "etaslab.models.likelihood.spatial_process",
    "etaslab.models.simulation.locations",
    "etaslab.models.background.maps",
    "etaslab.models.background.declustering",
    "etaslab.models.background.forced",
    "etaslab.models.background.smooth",
    "etaslab.models.background.curve_estimation",
)


def catalog_sets(config: Config) -> dict[str, dict[str, Settings]]:
    """Return each catalog's process, or the file that takes its place, by set and name."""
    unseeded, seeded = ({"process": process(config, delay)} for delay in (None, 0.0))
    numbers = [f"{i:02}" for i in range(1, config.variability.n_catalogs + 1)]
    bounded = process(config, None, m_max=config.simulation.mainshock.magnitude)
    sets: dict[str, dict[str, Settings]] = {
        "starts_unseeded": _limited(config, "starts_unseeded", None),
        "starts_seeded": _limited(config, "starts_seeded", 0.0),
        "unseeded": {f"unseeded_{number}": unseeded for number in numbers},
        "seeded": {f"seeded_{number}": seeded for number in numbers},
        "sized": {
            f"size_{size}": {"process": bounded, "size": size}
            for size in config.variability.timed_sizes
        },
        "baseline": _limited(config, "baseline", config.cropping.mainshock_delay),
        "complete": _limited(config, "complete", 0.0),
    }
    set_of = {name: members for members in sets.values() for name in members}
    for name, file in config.catalog_files.items():
        if name not in set_of:
            raise InputError(f"catalog_files.{name} is not one of {', '.join(set_of)}")
        set_of[name][name] = {"file": reading(config, file)}
    return sets


def _limited(config: Config, name: str, mainshock_delay: float | None) -> dict[str, Settings]:
    """Return the set of one catalog, whose magnitudes are drawn within its limits."""
    stated = config.magnitude_limits.model_dump(exclude_none=True)
    shift = config.simulation.m0 - stated["for_m0"]
    moved = {key: limit + shift for key, limit in stated.get(name, {}).items()}
    overall = math.inf if config.simulation.m_max is None else config.simulation.m_max
    overall = min(overall, moved.get("m_max", overall))
    limits = {key: min(limit, overall) for key, limit in moved.items()}
    return {name: {"process": process(config, mainshock_delay, **limits)}}


def day_name(day: float) -> str:
    return f"day_{day:.10g}"


def fit_batches(config: Config) -> dict[tuple[str, str], Settings]:
    """Return the set of catalogs to read and the variants to fit, by batch and method."""
    sets = catalog_sets(config)
    batches: dict[tuple[str, str], Settings] = {}

    def add(
        batch: str, catalogs: str, variants: Settings, methods: Iterable[str] = BOTH_METHODS
    ) -> None:
        for method in methods:
            defaults = {"catalog": catalogs} | variant_defaults(config, method)
            batches[batch, method] = {
                "catalogs": catalogs,
                "variants": {name: defaults | changes for name, changes in variants.items()},
            }

    starts = {
        f"start_{i}": {"initial": start.model_dump()} for i, start in enumerate(config.starts, 1)
    }
    for kind in ("unseeded", "seeded"):
        add(f"starts_{kind}", f"starts_{kind}", starts)
        add(kind, kind, {name: {"catalog": name} for name in sets[kind]})
    add("sized", "sized", {name: {"catalog": name, "end": None} for name in sets["sized"]})

    days = {day_name(day): day for day in config.cropping.start_days}
    for batch in ("without_history", "with_history"):
        add(batch, batch, {name: {"catalog": name, "start": day} for name, day in days.items()})

    add("complete", "complete", {"complete": {}})
    add("incomplete", "incomplete", {"incomplete": {}})
    priors = {"priors": config.incompleteness.remedy_priors, "initial": None}
    each_remedy = remedies(config).items()
    add("remedies", "incomplete", {name: priors | own for name, own in each_remedy}, ["exact"])

    # Bins play no part in the exact posterior, which `starts_seeded` has for this catalog.
    iteration = variant_defaults(config, "linearized")["linearization"]
    bins = iteration["bins"]
    binnings = {
        f"{key}_{value:g}": {"linearization": iteration | {"bins": bins | {key: value}}}
        for key, values in config.binning
        for value in values
    }
    add("binning", "starts_seeded", binnings, ["linearized"])
    return batches
