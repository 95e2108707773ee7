"""A forecast as a folder of files."""

from collections.abc import Mapping
from pathlib import Path

from etaslab.analysis.forecast.csep import write_csep
from etaslab.analysis.forecast.schedules import schedules_table, schedules_to_dict
from etaslab.analysis.forecast.summary import Forecast
from etaslab.files import PathLike, write_text
from etaslab.folders import whole_folder
from etaslab.plots.forecast import counts_table, forecast_figure, schedules_figure
from etaslab.plots.report.figures import write_figure
from etaslab.plots.style import in_own_style
from etaslab.tables import to_json, write_table

# An older forecast's must not pass for those of one that has none.
MAP_FILES = ("rate_map.dat", "rate_map.csv", "rate_map.png", "rate_map.pdf")
SCHEDULE_FILES = ("schedules.csv", "schedules.png", "schedules.pdf")


def write_forecast(forecast: Forecast, folder: PathLike) -> None:
    """Write the files of a forecast.

    Args:
        forecast: What `forecast` returned.
        folder: Where to write `catalogs.csv` for pyCSEP; `forecast.csv`, `.json`, `.png` and
            `.pdf`; `forecast_counts.csv`; and for a space-time model `rate_map.dat`, `.csv`, `.png`
            and `.pdf`.
    """
    write_schedules({"": forecast}, folder)


@in_own_style
def write_schedules(forecasts: Mapping[str, Forecast], folder: PathLike) -> None:
    """Write the first forecast's files, and for several `schedules.csv`, `.png` and `.pdf`."""
    with whole_folder(folder, MAP_FILES + SCHEDULE_FILES) as staging:
        _write_files(forecasts, staging)


def _write_files(forecasts: Mapping[str, Forecast], folder: Path) -> None:
    forecast, *others = forecasts.values()
    write_csep(forecast, folder / "catalogs.csv")
    write_table(forecast.table, folder / "forecast.csv")
    write_table(counts_table(forecast), folder / "forecast_counts.csv")
    write_figure(folder / "forecast", forecast_figure(forecast))
    write_text(folder / "forecast.json", to_json(schedules_to_dict(forecasts), indent=2))
    if others:
        write_table(schedules_table(forecasts), folder / "schedules.csv")
    if others and forecast.ensemble.law:
        write_figure(folder / "schedules", schedules_figure(forecasts))
    if forecast.fit.model.has_places:
        from etaslab.analysis.forecast.rate_map import rate_map, write_rate_map
        from etaslab.plots.maps import rate_map_figure

        grid = rate_map(forecast)
        write_rate_map(forecast, grid, folder / "rate_map.dat")
        write_figure(folder / "rate_map", rate_map_figure(forecast, grid), grid.table())
