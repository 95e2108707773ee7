"""Fit, check and forecast with ETAS aftershock models.

The names in `__all__` are the public API. Each is imported on first use, to keep start-up quick.
"""

from importlib import import_module
from typing import Any

_HOME_OF = {
    "Binning": "inference.linearized.bins",
    "Catalog": "catalog.catalog",
    "Finding": "findings",
    "Fit": "inference.result",
    "InputError": "errors",
    "Linearization": "inference.linearized.bins",
    "RunawayError": "models.protocol",
    "Window": "catalog.window",
    "aftershocks": "analysis.aftershocks.outlook",
    "anomalies": "analysis.anomalies.result",
    "compare": "analysis.comparison.result",
    "count_distribution": "analysis.counts",
    "decluster": "analysis.declustering.result",
    "expected_count": "analysis.counts",
    "fit": "inference.fitting",
    "forecast": "analysis.forecast.summary",
    "load_fit": "inference.storage",
    "log_likelihood": "models.likelihood.evaluation",
    "make_model": "models.model",
    "productivity": "analysis.productivity.result",
    "read_catalog": "catalog.read",
    "residuals": "analysis.residuals",
    "save_fit": "inference.storage",
    "score": "analysis.score",
    "select_window": "catalog.window",
    "simulate": "models.simulation.simulate",
    "synthetic_catalogs": "analysis.long_catalogs.result",
    "write_aftershocks": "plots.advisory.folder",
    "write_anomalies": "plots.report.anomalies_folder",
    "write_catalog": "catalog.write",
    "write_comparison": "plots.report.comparison_folder",
    "write_declustering": "plots.report.declustering_folder",
    "write_forecast": "plots.report.forecast_folder",
    "write_productivity": "plots.report.productivity_folder",
    "write_report": "plots.report.page",
}
__all__ = list(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("etaslab")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'etaslab' has no attribute {name!r}")
    return getattr(import_module(f"etaslab.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
