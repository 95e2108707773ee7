"""What long catalogs are drawn from: a fit's steady model, and its draws that do not run away."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import exprel

from etaslab.analysis.forecast.draws import choose_draws
from etaslab.analysis.forecast.ensemble import check_determined, magnitude_law
from etaslab.analysis.forecast.magnitude_law import RoundedGutenbergRichter
from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import LN10
from etaslab.errors import InputError
from etaslab.inference.draws.plausible import with_plausible_draws
from etaslab.inference.result import Fit
from etaslab.models.model import Model
from etaslab.models.protocol import Values, select

ABOVE_LARGEST = 0.5  # the default largest magnitude is so far above the largest seen
HIGHEST_RATIO = 0.99  # nearer to 1, the mean rate is over 100 times the background's
SETTLING = 2  # reaches, simulated and thrown away before a run starts


@dataclass(frozen=True, eq=False)
class Source:
    fit: Fit
    law: RoundedGutenbergRichter | None

    @classmethod
    def of(cls, fit: Fit, m_max: float | None) -> "Source":
        if not fit.n_events:
            raise InputError("the fit has no events, so says nothing of the long run")
        if not math.isfinite(fit.window.m0):
            return cls(fit, None)
        if m_max is None:
            m_max = round(float(fit.within_region.events.magnitude.max()) + ABOVE_LARGEST, 6)
        b = fit.derived["estimate"]["b_value"]
        return cls(fit, magnitude_law(fit, m_max, b if b > 0 else None))

    @cached_property
    def reach(self) -> float:
        """The longest lag that the fit saw. Its background stands for all that triggers later."""
        window = self.fit.window
        return window.end - min(window.start, window.events.time[0])

    @cached_property
    def model(self) -> Model:
        return self.fit.model.steady(self.reach)

    @cached_property
    def estimate(self) -> Values:
        values = self.fit.model.named(self.fit.estimate[None])
        return self._steady(values | {"b_value": np.array([self.law.b if self.law else 1.0])})

    def draws(self, rng: np.random.Generator) -> Values:
        check_determined(self.fit)
        fit = with_plausible_draws(self.fit)
        span = self.law.m_max - self.law.m0 if self.law else 0.0
        draws = choose_draws(fit, None, span, self.reach, True, rng, lambda message: None)
        return self._steady(draws.values)

    def _steady(self, values: Values) -> Values:
        window = self.fit.window
        if not self.fit.model.background_varies:
            return values
        count = self.fit.model.background_count(values, window.start, window.end)
        return {**values, "mu": np.broadcast_to(count / window.duration, values["b_value"].shape)}

    def branching_ratio(self, values: Values) -> FloatArray:
        """Return it for the magnitudes that are drawn, which may be rounded."""
        b, law, model = values["b_value"], self.law, self.model
        lags = min(self.reach, model.triggering.reach)
        if law is None:
            return model.branching_ratio_of(values, b, 0.0, lags) * np.ones(len(b))
        rows = range(len(b))
        alpha = np.array([model.productivity_growth(select(values, row)) for row in rows])
        rounding = exprel(-LN10 * b * law.width) / exprel((alpha - LN10 * b) * law.width)
        continuous = model.branching_ratio_of(values, b, law.top - law.lowest, lags)
        return continuous * rounding * np.exp(alpha * (law.lowest - law.m0))

    def check_dies_out(self) -> None:
        ratio = self.branching_ratio(self.estimate)[0]
        if ratio < HIGHEST_RATIO:
            return
        limit = f" with magnitudes up to {self.law.m_max:g}" if self.law else ""
        raise InputError(
            f"the process would run away: its branching ratio is {ratio:.3g}{limit}, which is the "
            f"mean number of an event's direct aftershocks, and must be under {HIGHEST_RATIO}. "
            f"{self._remedy()}"
        )

    def _remedy(self) -> str:
        law = self.law
        for m_max in np.arange(law.m_max, law.m0 + 1, -0.1).round(1) if law else ():
            assert law
            lower = replace(self, law=replace(law, m_max=m_max))
            if lower.branching_ratio(self.estimate)[0] < HIGHEST_RATIO:
                seen = self.fit.within_region.events.magnitude.max()
                return (
                    f"It is under that up to --m-max {m_max:g}, and the catalog has an M{seen:.3g}"
                )
        return "Fit a longer catalog, or one with --taper"

    def run(self, values: Values, days: float, rng: np.random.Generator) -> Iterator[Catalog]:
        """Yield one run's events in slabs, with times from 0 to `days`."""
        run = self.model.long_run(self.model, values, self.law, self.fit.window, self.reach, rng)
        run.settle(SETTLING * self.reach)
        start = run.now
        for slab in run.advance(days):
            yield replace(slab, time=slab.time - start)
