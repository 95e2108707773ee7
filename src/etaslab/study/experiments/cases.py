"""Expanding a design into cases, each of which is one way of fitting in one cell."""

import hashlib
import json
import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.fitting import checked_method, checked_starts
from etaslab.inference.priors.priors import PRIOR_SETS
from etaslab.models.registry import load_named
from etaslab.study.config import Config
from etaslab.study.experiments import stages
from etaslab.study.experiments.config import Design, ModelChoice, Simulate
from etaslab.study.experiments.runner import Case
from etaslab.study.plumbing.config_errors import describe_faults
from etaslab.study.plumbing.source_digest import source_digest, with_its_neighbours

MOST_FITS, MOST_CASES = 2_000_000, 20_000
USUAL_SETTINGS = (
    "detection",
    "fixed",
    "taper",
    "forcing",
    "smooth_background",
    "parts",
    "mainshocks_above",
)
STAGES = ("simulate", "observe", "crop", "fits", "judge")


@dataclass(frozen=True)
class Plan:
    """An experiment's cases. `per_job` is the most replicates that one job may make."""

    cases: list[Case]
    replicates: int
    per_job: int = MOST_FITS

    @cached_property
    def distinct(self) -> dict[str, Case]:
        """The cases by id. Cells share a case if they differ only in what it does not use."""
        return {case.id: case for case in self.cases}

    def layout(self) -> dict[str, Any]:
        """Return the plan as the plain data from which its tables are laid out."""
        return {"replicates": self.replicates, "cases": [case.to_dict() for case in self.cases]}


def plan_design(config: Config, name: str) -> Plan:
    """Expand a design of the config's `experiments`, and refuse it if any cell is impossible."""
    design, key = config.experiments[name], f"experiments.{name}"
    levels = {path: _labelled(key, path, given) for path, given in design.vary.items()}
    n_cells = math.prod(map(len, levels.values()))
    n_cases = n_cells * len(design.fits)
    if n_cases > MOST_CASES or n_cases * design.replicates > MOST_FITS:
        raise InputError(
            f"{key}.{'vary' if n_cases > MOST_CASES else 'replicates'}: {n_cells:,} cells with "
            f"{len(design.fits)} fits and {design.replicates:,} replicates are too many. The most "
            f"is {MOST_CASES:,} cells times fits, and {MOST_FITS:,} fits in all"
        )
    base = design.model_dump(exclude_unset=True, include=set(STAGES))
    base.setdefault("fits", {name: {"method": "mle"} for name in design.fits})
    blocks_first = sorted(levels, key=lambda path: path.count("."))
    cases = []
    for cell in product(*levels.values()):
        labels, settings = dict(zip(levels, cell, strict=True)), deepcopy(base)
        try:
            for path in blocks_first:
                _put(settings, path, deepcopy(levels[path][labels[path]]))
            cases += cases_of(config, key.replace(".", "/"), labels, **settings)
        except InputError as error:
            where = ", ".join(f"{path} = {label}" for path, label in labels.items())
            raise InputError(f"{key}.{error}{where and f' (in the cell {where})'}") from None
    return Plan(cases, design.replicates)


def cases_of(
    config: Config, stream: str, labels: Mapping[str, Any], fit_name: str = "", **settings: Any
) -> list[Case]:
    """Return a case for each fit of one cell, whose `settings` are a design's without `vary`.

    A `fit_name` takes the place of the fit's key, which cannot be any text.
    """
    try:
        design = Design.model_validate(settings)
    except ValidationError as error:
        raise InputError(describe_faults(error, settings)[0]) from None
    with _blaming("simulate", design.simulate):
        simulate = _simulation(config, design.simulate, stream)
        truth = stages.build_truth(simulate)
    observe, crop, judge = (
        getattr(design, key).model_dump(exclude_none=True, mode="json")
        for key in ("observe", "crop", "judge")
    )
    with _blaming("observe"):
        stages.build_observer(observe, truth)
    with _blaming("crop"):
        limits = stages.crop_limits(crop, truth)
    with _blaming("judge"):
        largest = truth.mainshocks.magnitude.max(initial=-math.inf)
        judge.setdefault(
            "magnitude", largest if largest > -math.inf else config.simulation.mainshock.magnitude
        )
        for measure in judge["measures"]:
            load_named(measure)
    cases = []
    for key, choice in design.fits.items():
        name, fit = fit_name or key, _with_settings(choice)
        with _blaming(f"fits.{key}", choice):
            seconds = _checked_cost(json.dumps(fit), json.dumps(simulate), "forecast" in judge)
        own = {"simulate": simulate, "observe": observe, "crop": crop, "fit": fit, "judge": judge}
        # The id holds the resolved window, so that stating a default makes no new case.
        identity = [config.seed, name, own | {"crop": limits}, _digests_of_files(own)]
        if choice.method == "linearized":  # whose code the other fits do not rest on
            identity.append(source_digest("etaslab.inference.linearized"))
        digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:10]
        cases.append(Case(digest, dict(labels), name, config.seed, seconds, **own))
    return cases


@contextmanager
def _blaming(key: str, choice: ModelChoice | None = None) -> Iterator[None]:
    """Name the stage in an error. A setting of the wrong type may fail in any way in a part."""
    try:
        yield
    except (ValueError, TypeError, OSError) as error:
        further = (choice and choice.model_extra) or {}
        known = [*type(choice).model_fields, *USUAL_SETTINGS] if choice else []
        similar = [get_close_matches(name, known, 1, 0.75) for name in further if name not in known]
        hint = "".join(f"; is it {names[0]}?" for names in similar if names)
        raise InputError(f"{key}: {error}{hint}") from None


def _labelled(key: str, path: str, levels: list[Any] | dict[str, Any]) -> dict[Any, Any]:
    if path.partition(".")[0] not in STAGES or path == "fits":
        raise InputError(f"{key}.vary: {path} must be a setting under {', '.join(STAGES)}")
    if isinstance(levels, dict):
        return levels
    by_label = {_label(level): level for level in levels}
    if len(by_label) < len(levels):
        raise InputError(f"{key}.vary: {path} lists a level twice")
    return by_label


def _label(level: Any) -> Any:
    if isinstance(level, int | float | str) and not isinstance(level, bool):
        return level
    if level in (None, {}, []):
        return "none"
    return yaml.safe_dump(
        [level], default_flow_style=True, width=math.inf, sort_keys=False
    ).strip()[1:-1]


def _put(settings: dict[str, Any], path: str, value: Any) -> None:
    """Set a dotted key. A number in it is a place in a list, from 0."""
    *parents, last = path.split(".")
    if parents[:1] == ["fits"] and path.split(".")[1] not in settings["fits"]:
        raise InputError(f"vary: {path} names no fit; the fits are {', '.join(settings['fits'])}")
    node: Any = settings
    try:
        for key in parents:
            if isinstance(node, dict) and node.get(key) is None:
                if key == "mainshocks":
                    raise InputError("the design lists no mainshocks; vary simulate.mainshock")
                node[key] = {}
            node = node[int(key) if isinstance(node, list) else key]
        is_empty_stage = value is None and not parents
        node[int(last) if isinstance(node, list) else last] = {} if is_empty_stage else value
    except (IndexError, TypeError, ValueError) as error:
        cause = f", since {error}" if isinstance(error, InputError) else ""
        raise InputError(f"vary: there is no setting {path}{cause}") from None


def _with_settings(choice: ModelChoice) -> dict[str, Any]:
    """Dump a stage, with any further keys moved under `settings`."""
    further = choice.model_extra or {}
    stage = choice.model_dump(exclude=set(further), exclude_none=True, mode="json")
    return stage | {"settings": stage["settings"] | json.loads(json.dumps(further, default=str))}


def _simulation(config: Config, given: Simulate, stream: str) -> dict[str, Any]:
    """Fill in what the stage leaves out from `simulation`, unless it is from a fit."""
    stage = {"stream": stream} | _with_settings(given)
    if "b" in stage["settings"]:
        raise InputError("give b beside settings, and not among them")
    if given.priors:
        specs = PRIOR_SETS[given.priors] if isinstance(given.priors, str) else given.priors
        if both := given.truth.keys() & specs:
            raise InputError(f"{min(both)} is under both truth and priors")
    if given.from_fit:
        if "m_max" in given.model_fields_set and given.m_max is None:
            raise InputError("with from_fit, m_max must be a number or be left out")
        if "model" not in given.model_fields_set:
            del stage["model"]
        if "mainshock" in stage:
            raise InputError("with from_fit, give mainshocks in place of mainshock")
        return stage
    usual = config.simulation.model_dump(exclude={"from_fit"}, exclude_none=True)
    mainshock = usual.pop("mainshock") | stage.pop("mainshock", {})
    if given.mainshock and given.mainshocks is not None:
        raise InputError("give mainshock or mainshocks, not both")
    is_removed = {"mainshock", "mainshocks"} & given.model_fields_set and not given.mainshock
    stage.setdefault("mainshocks", [] if is_removed else [mainshock])
    if "m_max" in given.model_fields_set:  # null then means no limit
        usual.pop("m_max", None)
    stage = usual | stage
    truth = stages.build_truth(stage | {"usual_truth": usual["truth"]})
    return stage | {"truth": {name: float(value) for name, value in truth.values.items()}}


@cache
def _checked_cost(fit: str, simulate: str, forecasts: bool) -> float:
    """Check a fit's options, and guess its seconds within a factor of a few, to size jobs by."""
    truth = stages.build_truth(json.loads(simulate))
    options = stages.build_fitting(json.loads(fit), truth)
    model, window = options["model"], Window(Catalog([], []), truth.law.m0, truth.start, truth.end)
    method = checked_method(model, options.get("method"))
    if method == "mle" and options["priors"] != "weak":
        raise InputError("mle uses no priors; leave them out, or choose the method exact")
    checked_starts(model, window, method, options["priors"], options.get("initial"))
    seconds = 0.05 if method != "exact" else 0.4 + 0.0005 * options["ess"]
    seconds *= model.fit_cost + 25 * ("roughness" in model.free_names)
    seconds += 3.0 * (model.is_costly or "auto" in model.settings().values()) + 0.3 * forecasts
    return (
        seconds * max(truth.max_events / 20_000, 1.0) ** 0.7 if "from_fit" in simulate else seconds
    )


def _digests_of_files(settings: Any) -> list[str]:
    """Hash the files that any setting names, so that editing one makes its cases new."""
    if isinstance(settings, dict | list):
        values = settings.values() if isinstance(settings, dict) else settings
        return [digest for each in values for digest in _digests_of_files(each)]
    return _digest_if_file(settings) if isinstance(settings, str) else []


@cache
def _digest_if_file(text: str) -> list[str]:
    source = text.rpartition(":")[0]  # of a part or a measure
    if source in sys.modules and not source.startswith("etaslab."):
        source = sys.modules[source].__file__ or ""
    path = Path(source if source.endswith(".py") else text)
    if len(text) > 250 or not (path.suffix and path.is_file()):
        return []
    files = with_its_neighbours(path) if path.suffix == ".py" else [path]
    return [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]
