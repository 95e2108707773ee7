"""From a stage's settings to the objects that carry it out. Every impossible value fails here."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.synthetic.observation import Observer
from etaslab.analysis.synthetic.truth import Truth
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant, parse_instant
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.linearized.bins import Binning, Linearization
from etaslab.inference.priors.priors import PRIOR_SETS, choose_priors
from etaslab.models.candidates import candidate_models
from etaslab.models.model import Model, make_model
from etaslab.models.presets import IN_SPACE

Stage = Mapping[str, Any]


def build_truth(simulate: Stage) -> Truth:
    return _cached_truth(json.dumps(simulate))


@lru_cache(maxsize=64)
def _cached_truth(text: str) -> Truth:
    given = json.loads(text)
    truth = _truth_of_fit(given) if "from_fit" in given else _truth_of_model(given)
    limits: dict[str, Any] = {
        key: day_of(given[key], truth, key) for key in ("start", "end") if key in given
    }
    truth = replace(truth, **limits)
    if not truth.start < truth.end:
        raise InputError("end must be after start")
    if "mainshocks" in given:
        truth = replace(truth, imposed=_with_mainshocks(truth, given["mainshocks"]))
    truth = replace(truth, imposed=truth.imposed.subset(truth.imposed.time <= truth.end))
    values = {name: x for name, x in truth.values.items() if name not in truth.model.fixed}
    values |= given.get("truth", {})
    b = given.get("truth", {}).get("b", given.get("b", truth.law.b))
    values |= {"b": b} if "b" in truth.model.free_names else {}
    law = replace(truth.law, b=b, m_max=given.get("m_max", truth.law.m_max))
    model, priors = truth.model.given_b(b), None
    model = model.for_events(truth.mainshocks)
    if not np.isin(model.own_event_times, truth.imposed.time).all():
        raise InputError("mainshocks must keep the events whose productivity the model sets apart")
    if specs := given.get("priors"):
        specs = PRIOR_SETS[specs] if isinstance(specs, str) else specs
        drawn = {key.partition("/")[0] for key in specs}
        others = {name: values.get(name, 1.0) for name in model.names if name not in drawn}
        priors = choose_priors(specs, model.parameters, {}, others)
        values |= zip(priors.names, priors.to_natural(np.zeros(len(priors.names))), strict=True)
    values = model.named(model.vector(values))
    if not given.get("m_max_before", math.inf) > law.m0:
        raise InputError(f"m_max_before must exceed m0 = {law.m0:g}")
    most = given.get("max_events", truth.max_events)
    if not priors and (n := model.background_count(values, truth.start, truth.end)) > most:
        raise InputError(f"the background alone has {n:,.0f} events, and max_events is {most:,}")
    limits = {"max_events": most, "m_max_before": given.get("m_max_before")}
    limits["failing"] = given.get("failing", 0.0)
    if "failing_from" in given:
        limits["failing_from"] = day_of(given["failing_from"], truth, "failing_from")
    return replace(truth, model=model, values=values, law=law, priors=priors, **limits)


def _truth_of_fit(given: Stage) -> Truth:
    from etaslab.inference.storage import load_fit

    settings = dict(given.get("settings", {}))
    parts = settings.pop("parts", [])
    if clashes := [*settings, *(given.keys() & {"model", "m0"})]:
        raise InputError(f"{clashes[0]} comes from from_fit, so leave it out")
    return Truth.of_fit(load_fit(given["from_fit"], [parts] if isinstance(parts, str) else parts))


def _truth_of_model(given: Stage) -> Truth:
    has_map = given["model"].startswith("spacetime")
    model = build_model(given, **{"background": "uniform"} if has_map else {})
    if candidate_models(model):
        raise InputError("only a fit can choose a detection or a smooth background; use from_fit")
    usual = {each.name: each.unit for each in make_model("etas").parameters}
    names = [each.name for each in model.parameters if usual.get(each.name) == each.unit]
    values = {name: value for name, value in given.get("usual_truth", {}).items() if name in names}
    law = GutenbergRichter(given["m0"], float(model.fixed.get("b", 1.0)))
    return Truth(model, values, law, 0.0, 1.0, model.placed(Catalog([], [])))


def _with_mainshocks(truth: Truth, given: list[Stage]) -> Catalog:
    """Put these events in the place of the truth's mainshocks, and keep its history."""
    parts = [truth.model.placed(truth.imposed.subset(truth.imposed.time < truth.start))]
    for each in given:
        if missing := {"time", "magnitude"} - each.keys():
            raise InputError(f"each of mainshocks needs a {min(missing)}")
        time = day_of(each["time"], truth, "a mainshock's time")
        if time >= truth.end or each["magnitude"] < truth.law.m0:
            raise InputError(
                f"mainshocks must come before the end and reach m0, and one is an "
                f"M{each['magnitude']:g} at {each['time']}"
            )
        place = {key: [each[key]] for key in ("longitude", "latitude") if key in each}
        parts.append(truth.model.placed(Catalog([time], [each["magnitude"]], place)))
    return Catalog.joining(parts)


def day_of(time: float | str, truth: Truth, what: str) -> float:
    """Convert a config's time to the truth's axis. On dates, a number counts from its start."""
    if truth.imposed.dated and not isinstance(time, str):
        return truth.start + time
    return parse_instant(time, truth.imposed.dated, what)


def build_model(choice: Stage, **defaults: Any) -> Model:
    """Make the model that a stage names, reading any file that its settings name."""
    settings = defaults | choice.get("settings", {})
    if box := settings.pop("box", None):
        from etaslab.catalog.region import Region

        if not (isinstance(box, list) and len(box) == 4):
            raise InputError("box must be [west, east, south, north]")
        settings["region"] = Region.box(*box)
    if str(settings.get("background")).endswith(".csv"):
        settings["background"] = pd.read_csv(settings["background"]).to_dict("list")
    model = make_model(choice.get("model", "etas"), **settings)
    if model.has_places and model.target_region is None:
        raise InputError("a model in space needs a box or a region")
    return model


def build_observer(observe: Stage, truth: Truth) -> Observer:
    plain = {each.name: observe[each.name] for each in fields(Observer) if each.name in observe}
    if "shift_from" in plain:
        if "shift" not in plain:
            raise InputError("shift_from needs a shift")
        plain["shift_from"] = day_of(plain["shift_from"], truth, "shift_from")
    if plain.get("place_error") and not truth.model.has_places:
        raise InputError("place_error needs a true model in space")

    def on_axis(pairs: Any) -> list[tuple[float | str, float]]:
        return [(format_instant(day, truth.imposed.dated), level) for day, level in pairs]

    known = dict(observe.get("helmstetter", {}))
    if known:
        large = truth.large_events
        known["mainshocks"] = on_axis(zip(large.time, large.magnitude, strict=True))
    if steps := observe.get("steps"):
        known["steps"] = on_axis((day_of(time, truth, "a step's time"), m) for time, m in steps)
    observer = Observer(known, **plain)
    if observer.time_rounding and truth.model.own_event_times:
        raise InputError(f"time_rounding would move the {truth.model.name} model's own mainshock")
    if observer.reach_below and not truth.model.is_branching:
        raise InputError("the regional model cannot simulate the small events that errors lift")
    return observer


def crop_limits(crop: Stage, truth: Truth) -> tuple[float, float, float, float]:
    """Return a window's m0, its start and its end, and the first day of its history."""
    start = day_of(crop["start"], truth, "start") if "start" in crop else truth.start
    end = day_of(crop["end"], truth, "end") if "end" in crop else truth.end
    if not truth.start <= start < end <= truth.end + 1e-9:
        span = " to ".join(
            str(format_instant(day, truth.imposed.dated)) for day in (truth.start, truth.end)
        )
        raise InputError(f"start and end must lie in that order within the simulation, {span}")
    m0 = crop.get("m0", truth.law.m0)
    if not truth.law.m0 <= m0 < truth.law.m_max:
        raise InputError(f"m0 must be from the simulation's {truth.law.m0:g} to under its m_max")
    history = crop["history"]
    return m0, start, end, -math.inf if history is True else start - history


def crop_window(observed: Catalog, crop: Stage, truth: Truth, model: Model) -> Window:
    """Cut the window. A model without places sees only the events in the truth's region."""
    m0, start, end, first = crop_limits(crop, truth)
    events = observed if model.has_places else truth.model.counted_among(observed)
    kept = (events.magnitude >= m0) & (events.time >= first) & (events.time <= end)
    return Window(events.subset(kept), m0, start, end)


def build_fitting(choice: Stage, truth: Truth) -> dict[str, Any]:
    """Return the arguments of `etaslab.fit`, all but the window and the seed."""
    if choice["model"] == "same":
        model = build_model(
            {**choice, "model": truth.model.name}, **truth.model.settings_to_refit()
        )
    else:
        if choice["model"] in IN_SPACE and not truth.model.has_places:
            raise InputError(f"the {choice['model']} model needs a true model in space")
        region = {"region": truth.model.target_region} if choice["model"] in IN_SPACE else {}
        model = build_model(choice, **region)
    bins: dict[str, Any] = {"bins": Binning(**choice["bins"])} if "bins" in choice else {}
    options = {
        key: choice[key]
        for key in ("method", "priors", "ess", "resample", "initial")
        if key in choice
    }
    return options | {
        "model": model,
        "linearization": Linearization(**bins, **choice["linearization"]),
    }
