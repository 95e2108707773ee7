"""`simulate`: a catalog from any model."""

import math
from collections.abc import Mapping

from etaslab.arguments import as_number
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant, parse_instant
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.errors import InputError
from etaslab.models.model import Model, as_model
from etaslab.models.protocol import MAX_EVENTS, Scenario
from etaslab.seeds import Randomness, generator


def simulate(
    parameters: Mapping[str, float],
    start: Instant,
    end: Instant,
    rng: Randomness = None,
    model: Model | str = "etas",
    *,
    m0: float | None = None,
    b: float | None = None,
    m_max: float | None = math.inf,
    imposed: Catalog | None = None,
    max_events: int = MAX_EVENTS,
    seed: int | None = None,
) -> Catalog:
    """Simulate a catalog, as the model's network would record it.

    Background events are drawn first. Then each event has a Poisson number of aftershocks,
    generation by generation (Hawkes and Oakes 1974), and detection removes those that are missed.

    Args:
        parameters: The value of each free parameter by name, in the units of docs/models.md.
        start: The start, as a number of days or an ISO date.
        end: The end, given as the start is.
        rng, seed: A numpy `Generator`, or its seed. The default is the seed 0.
        model: A model's name, or a model from `make_model`.
        m0: The smallest magnitude.
        b: The Gutenberg-Richter b-value. By default it is the model's own, or else 1.
        m_max: The largest possible magnitude.
        imposed: Events before the window or inside it. They trigger, and are part of the result.
        max_events: The most new events. Beyond it, `RunawayError` gives the branching ratio.

    Returns:
        The events, each with its `event_id`, the `parent` that triggered it, and its `generation`.
    """
    if not hasattr(parameters, "keys"):
        raise InputError("simulate takes parameters by name; for a fit, use synthetic_catalogs")
    model, rng, parameters = as_model(model), generator(rng, seed), dict(parameters)
    own_b = {**model.fixed, **parameters}.get("b", model.magnitudes.b)
    if b is not None and own_b not in (None, b):
        raise InputError(f"the b-value is given twice, as {b:g} and as {own_b:g}")
    b = float(own_b or 1.0) if b is None else b
    theta = model.given_b(b).vector(parameters)
    if m0 is None and model.needs_magnitudes:
        raise InputError(f"simulating the {model.name} model needs m0, the smallest magnitude")
    imposed = Catalog([], [], dated=is_date(start)) if imposed is None else Catalog.of(imposed)
    scenario = Scenario(
        parse_instant(start, imposed.dated, "start"),
        parse_instant(end, imposed.dated, "end"),
        None
        if m0 is None
        else GutenbergRichter(as_number(m0, "m0"), b, math.inf if m_max is None else m_max),
        imposed,
        max_events,
    )
    return model.record(theta, model.simulate(theta, scenario, rng), rng)


def is_date(instant: Instant) -> bool:
    try:
        float(str(instant))
    except ValueError:
        return True
    return False
