"""Whether a fit's background is constant in time."""

from dataclasses import dataclass

from etaslab.catalog.window import Window, cut_short
from etaslab.inference.fitting import fit as fit_model
from etaslab.inference.result import Fit

TESTED_EVENTS, TESTED_WHERE_COSTLY = 20_000, 2000


@dataclass(frozen=True)
class Constancy:
    """Tests a constant background by the `gain` in marginal log-likelihood of a `smooth` one."""

    gain: float
    smooth: Fit

    @property
    def rejected(self) -> bool:
        return self.smooth.model.background_varies


def constancy(fit: Fit) -> Constancy:
    """Fit the same model with a smooth background, to the first events if there are very many."""
    is_costly = fit.model.has_places or fit.model.misses_events
    window = _first_part(fit, TESTED_WHERE_COSTLY if is_costly else TESTED_EVENTS)
    # A curve and a detection can each explain a lull, so together they seldom converge.
    losses = fit.model.detection_parameters
    held = {name: value for name, value in fit.values.items() if name in losses}
    smooth = fit_model(window, fit.model.with_smooth_background(), "mle", fixed=held, seed=fit.seed)
    rows = smooth.diagnostics["comparison"]
    return Constancy(rows["smooth"]["log_likelihood"] - rows["flat"]["log_likelihood"], smooth)


def _first_part(fit: Fit, n_events: int) -> Window:
    window, times = fit.window, fit.likelihood.data.counted_times
    first = cut_short(window, times[n_events - 1]) if len(times) > n_events else None
    return first or window
