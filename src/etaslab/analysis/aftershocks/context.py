"""What a stored fit keeps of the forecast that it was made for."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from etaslab.analysis.aftershocks.mainshocks import zone_radius
from etaslab.catalog.distances import Place, place_of
from etaslab.inference.result import Fit

KEY = "sequence"  # among the fit's diagnostics


@dataclass(frozen=True)
class Context:
    """The zone of a forecast, and the settings that its catalogs were simulated with.

    Attributes:
        mainshock, last_shock: Their times. The last is the second shock, if there is one.
        lags, on_file: Whether the catalog seemed to lag, and in words how many aftershocks it held.
        upper: A magnitude, and the b-value from there up to the largest event.
    """

    mainshock: float
    last_shock: float
    centre: Place | None
    radius: float
    m0: float
    m_max: float
    tail_b: float | None = None
    lags: bool = False
    on_file: str | None = None
    upper: tuple[float, float] | None = None


def with_context(fit: Fit, context: Context) -> Fit:
    return replace(fit, diagnostics=fit.diagnostics | {KEY: asdict(context)})


def context_of(fit: Fit) -> Context | None:
    """Return the context that a fit stores, or None if the fit was not made for a forecast."""
    if stored := fit.diagnostics.get(KEY):
        return Context(**stored | {"centre": stored["centre"] and Place(*stored["centre"])})
    # Release 0.1.0 kept none, but its fits start just after their mainshock.
    window, time = fit.window, getattr(fit.model, "mainshock", np.nan)
    rows = np.flatnonzero(window.events.time == time)
    if not (len(rows) and 0 < window.start - window.events.time[rows[-1]] < 1e-6):
        return None
    magnitudes = window.events.magnitude
    return Context(
        mainshock=time,
        last_shock=time,
        centre=place_of(window.events, rows[-1]),
        radius=float(zone_radius(magnitudes[rows[-1]])),
        m0=window.m0,
        m_max=max(float(magnitudes.max()) + 1, 7.5),
    )
