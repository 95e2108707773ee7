"""Help pages with their options under headings, the common ones first."""

from dataclasses import fields
from typing import Any

from typer.core import TyperCommand

from etaslab.cli.catalog_options import CatalogOptions
from etaslab.cli.model_options import ThresholdOptions
from etaslab.cli.spacetime_options import SpaceTimeOptions

FEW_OPTIONS = 15  # up to so many stay in one list
COMMON = {"m0", "start", "end", "box", "model", "detection", "method", "fix"}
COMMON |= {"output", "as_json", "help"}
COMMON_IN_COMMAND = {  # these names mean something else there
    "aftershocks": {"radius", "priors"},
    "forecast": {"catalog"},
    "productivity": {"bandwidth"},
}
HEADINGS = {
    "Reading and selecting events": {each.name for each in fields(CatalogOptions)} | {"history"},
    "The model's parts": {"taper", "longest_lag", "part"},
    "A known completeness, Mc(t)": {each.name for each in fields(ThresholdOptions)},
    "Space-time models": {each.name for each in fields(SpaceTimeOptions)},
    "Fitting": {"priors", "ess", "initial", "bins", "max_step", "max_iterations", "threads"},
}


class GroupedHelp(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameters = self.get_params(ctx)
        if len(parameters) <= FEW_OPTIONS:
            super().format_options(ctx, formatter)
            return
        rows: dict[str, list[Any]] = {name: [] for name in ("Arguments", "Common", *HEADINGS)}
        for parameter in parameters:
            if row := parameter.get_help_record(ctx):
                rows[heading_of(parameter, self.name)].append(row)
        for heading in filter(rows.get, rows):
            with formatter.section(heading):
                formatter.write_dl(rows[heading])


def heading_of(parameter: Any, command: str | None) -> str:
    if parameter.param_type_name == "argument":
        return "Arguments"
    if parameter.name in COMMON_IN_COMMAND.get(command or "", ()):
        return "Common"
    found = (heading for heading, names in HEADINGS.items() if parameter.name in names - COMMON)
    return next(found, "Common")
