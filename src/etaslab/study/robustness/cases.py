"""The robustness experiments, as cases for the engine of `experiments`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.synthetic.truth import Simulated
from etaslab.inference.checks.lessons import large_sequence, quiet_period
from etaslab.inference.result import Fit
from etaslab.study.config import Config
from etaslab.study.experiments.cases import Plan, cases_of
from etaslab.study.experiments.runner import Case

SIZE, NUMBER = "Size of the mainshock", "Number of mainshocks"


def plan_study(config: Config, study: str) -> Plan:
    replicates = getattr(config.robustness, study).replicates
    return Plan(list(STUDIES[study](config)), replicates, config.robustness.replicates_per_job)


def _case(config: Config, stream: str, labels: dict[str, Any], **stages: Any) -> Case:
    """A forecast needs a maximum magnitude, so where the config sets none it is the mainshock's."""
    simulation = config.simulation
    m_max = simulation.mainshock.magnitude if simulation.m_max is None else simulation.m_max
    stages["simulate"] = stages.get("simulate", {}) | {"m_max": m_max}
    stages["fits"] = {"exact": config.robustness.model_dump(include={"priors", "ess"})}
    return cases_of(config, f"robustness/{stream}", labels, **stages)[0]


def _catalog_needs(config: Config) -> Iterator[Case]:
    """Change one thing at a time from the study's seeded catalog."""
    simulation, needs = config.simulation, config.robustness.catalog_needs
    m0, first, usual = simulation.m0, simulation.mainshock.time, simulation.mainshock.magnitude
    forecast = {"days": needs.forecast_days, "n_catalogs": needs.futures, "after_mainshock": True}
    judge = {"magnitude": usual, "forecast": forecast, "measures": [f"{__name__}:measure"]}

    def case(factor: str, name: str, magnitudes: list[float], **crop: Any) -> Case:
        times = np.linspace(first, simulation.end, len(magnitudes), endpoint=False).tolist()
        shocks = [{"time": t, "magnitude": m} for t, m in zip(times, magnitudes, strict=True)]
        labels, simulate = {"factor": factor, "scenario": name}, {"mainshocks": shocks}
        return _case(config, "catalog_needs", labels, simulate=simulate, crop=crop, judge=judge)

    quiet = first - simulation.start
    yield case("Reference", f"M{usual:.3g}, {quiet:.4g} days, m0 {m0:.3g}", [usual])
    for days in sorted({share * quiet for share in needs.quiet_shares}, reverse=True):
        yield case("Quiet period", f"{days:.4g} days", [usual], start=first - days, history=False)
    for by in needs.raise_m0_by:
        yield case("Cut-off", f"m0 {m0 + by:.3g}", [usual], m0=m0 + by)
    others = sorted((m0 + above for above in needs.sizes_above_m0), reverse=True)
    for magnitude in others:
        yield case(SIZE, f"M{magnitude:.3g}", [magnitude])
    yield case(SIZE, "No mainshock", [])
    for count in needs.mainshock_counts:
        yield case(NUMBER, f"{count} of M{others[0]:.3g}", [others[0]] * count)
    mixed = [usual, *others]
    yield case(NUMBER, f"{len(mixed)} of M{min(mixed):.3g} to {max(mixed):.3g}", mixed)


def measure(rows: pd.DataFrame, fit: Fit, simulated: Simulated) -> pd.DataFrame:
    """Add how well a fit tells K from alpha, and the warnings that `check` would give."""
    draws, lessons = fit.named_draws, (quiet_period(fit), large_sequence(fit))
    return rows[rows["parameter"] != "b_value"].assign(
        largest_above_m0=fit.window.events.magnitude.max() - fit.window.m0,
        K_alpha_correlation=np.corrcoef(np.log(draws["K"]), draws["alpha"])[0, 1],
        warnings=" ".join(each.name for each in lessons if each.status == "warning"),
    )


def _moving_windows(config: Config) -> Iterator[Case]:
    """Fit each window of a catalog, with all earlier events as history."""
    simulation, windows = config.simulation, config.robustness.moving_windows
    step = 1 - windows.overlap  # in window lengths
    length = (simulation.end - simulation.start) / (1 + (windows.n_windows - 1) * step)
    for index in range(windows.n_windows):
        start = simulation.start + index * step * length
        limits = {"start": start, "end": start + length}
        yield _case(
            config, "moving_windows", {"scenario": f"window {index + 1}", **limits}, crop=limits
        )


def _magnitude_errors(config: Config) -> Iterator[Case]:
    errors = config.robustness.magnitude_errors
    size = errors.mainshock_error
    scenarios: list[tuple[str, str, dict[str, float]]] = [
        ("Reference", "Exact magnitudes", {}),
        *(("Rounding", f"To {step:g}", {"rounding": step}) for step in errors.rounding),
        *(("Random error", f"sd {sd:g}", {"noise": sd}) for sd in errors.noise),
        ("Mainshock", f"{size:g} too low", {"mainshock_error": -size}),
        ("Mainshock", f"{size:g} too high", {"mainshock_error": size}),
    ]
    for factor, name, observe in scenarios:
        yield _case(
            config, "magnitude_errors", {"factor": factor, "scenario": name}, observe=observe
        )


STUDIES = {
    "catalog_needs": _catalog_needs,
    "moving_windows": _moving_windows,
    "magnitude_errors": _magnitude_errors,
}
