"""The magnitude of completeness, and the choice of m0."""

from dataclasses import dataclass

import numpy as np

from etaslab.catalog.aftermath import in_aftermath
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.cutoffs import MIN_EVENTS, STEP, by_ks_distance, by_stability, lower_limit
from etaslab.catalog.magnitudes import BValue, bin_width, estimate_b_value, lowest_bin
from etaslab.findings import Findings, note, warning

DISAGREEMENT = 0.25  # in magnitude between the two estimators, which is more than chance gives
HALF_STEP = STEP / 2 + 1e-9
MIXED = "as when a catalog mixes networks, regions or eras"
UNMIX = (
    "`etaslab info` shows completeness through time, and --box or --start may leave a part that is "
    "complete to smaller events"
)


@dataclass(frozen=True)
class Completeness:
    """This holds two estimates of the magnitude of completeness. Each is None if it fails."""

    stability: float | None
    ks: float | None

    @property
    def magnitude(self) -> float | None:
        """Return the estimate by stability, unless the magnitudes bend well above it."""
        if self.stability is None or self.ks is None:
            return self.stability
        return self.ks if self.ks > self.stability + DISAGREEMENT else self.stability


@dataclass(frozen=True)
class Cutoff:
    """This holds the m0 to use, the estimated completeness, and what to tell the user."""

    m0: float | None
    completeness: float | None = None
    findings: Findings = ()


def completeness_of(catalog: Catalog) -> Completeness:
    """Estimate the magnitude of completeness by b-value stability and by Kolmogorov-Smirnov."""
    magnitudes = catalog.magnitude
    stable = by_stability(magnitudes)
    if stable is not None:
        # The hours after large events bend the law too, but a model allows for those, not m0.
        quiet = magnitudes[~in_aftermath(catalog, stable)]
        if np.sum(quiet >= stable) >= max(MIN_EVENTS, np.sum(magnitudes >= stable) / 10):
            magnitudes = quiet
    return Completeness(stable, by_ks_distance(magnitudes))


def b_value_above(catalog: Catalog, cutoff: float) -> BValue | None:
    return estimate_b_value(catalog.magnitude[catalog.magnitude >= cutoff], cutoff)


def choose_m0(catalog: Catalog, m0: float | None = None) -> Cutoff:
    """Take m0 at the catalog's completeness, or check the one given against it.

    Pass the events of the time and place to be fitted, since completeness varies with both.
    """
    magnitudes = catalog.magnitude[~np.isnan(catalog.magnitude)]
    if not len(magnitudes):
        return Cutoff(m0)
    found = completeness_of(catalog)
    estimate = found.magnitude
    if m0 is None and estimate is None:
        lowest = lower_limit(magnitudes)
        chosen = (
            f"m0 = {lowest:g}, the catalog's lower limit: its completeness cannot be estimated "
            f"from these {len(magnitudes):,} magnitudes"
        )
        return Cutoff(lowest, findings=(note("m0-chosen", chosen),))
    if estimate is None:
        return Cutoff(m0)
    if m0 is not None and lowest_bin(m0, bin_width(magnitudes), magnitudes) < estimate - HALF_STEP:
        sentence = (
            f"m0 = {m0:g} is below the estimated magnitude of completeness, {estimate:g}: "
            "some smaller events seem to be missing, which biases a fit"
        )
        return Cutoff(m0, estimate, (warning("m0-too-low", sentence, f"try --m0 {estimate:g}"),))

    method, bend = "b-value stability", None
    if found.ks is None and np.sum(magnitudes >= (estimate if m0 is None else m0)) >= MIN_EVENTS:
        bend = "the magnitudes follow the Gutenberg-Richter law above no cut-off"
    if m0 is None and estimate != found.stability:
        method = "the Kolmogorov-Smirnov test"
        bend = (
            f"the b-value is stable from magnitude {found.stability:g}, yet the "
            f"Gutenberg-Richter law holds only from {estimate:g}"
        )
    doubts = (warning("mixed-magnitudes", f"{bend}, {MIXED}", UNMIX),) if bend else ()
    if m0 is not None:
        return Cutoff(m0, estimate, doubts)
    chosen = (
        f"m0 = {estimate:g}, the magnitude of completeness by {method}, which keeps "
        f"{np.sum(magnitudes >= estimate):,} of {len(magnitudes):,} events"
    )
    return Cutoff(estimate, estimate, (*doubts, note("m0-chosen", chosen, "--m0 sets another")))
