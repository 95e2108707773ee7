"""The options of the space-time models."""

from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from etaslab.errors import InputError


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@dataclass(frozen=True)
class SpaceTimeOptions:
    background: Annotated[
        str | None,
        _option(
            "KIND",
            "Choose the background's map: declustered (the default), uniform, or a CSV of "
            "longitude,latitude,rate on a regular grid.",
        ),
    ] = None
    bandwidth: Annotated[
        str | None,
        _option(
            "KM",
            "Smooth the background's map over at least this distance. The default is 5.56 km, "
            "and auto chooses it from the data.",
        ),
    ] = None
    ruptures: Annotated[
        Path | None,
        _option(
            "FILE", "Read ruptures from this CSV of time,strike and, if known, length,position."
        ),
    ] = None
    anisotropic_above: Annotated[
        float | None,
        _option(
            "M",
            "Estimate the rupture of each event from magnitude M up, from its early aftershocks.",
        ),
    ] = None
    rupture_hours: Annotated[
        float | None,
        _option(
            "HOURS", "Estimate a rupture from this many hours of aftershocks. The default is 3."
        ),
    ] = None
    faulting: Annotated[
        str | None,
        _option(
            "KIND",
            "Take rupture lengths for this kind of faulting: any (the default) or strike-slip.",
        ),
    ] = None
    radius: Annotated[
        float | None, _option("KM", "End each event's triggering at this distance.")
    ] = None
    radius_lengths: Annotated[
        float | None,
        _option(
            "N", "End each event's triggering at N rupture lengths, or at --radius if that is more."
        ),
    ] = None

    def settings(self) -> dict[str, Any]:
        settings = {name: value for name, value in asdict(self).items() if value is not None}
        with suppress(KeyError, ValueError):  # the model says what else is allowed
            settings["bandwidth"] = float(settings["bandwidth"])
        if self.background not in (None, "declustered", "uniform"):
            settings["background"] = _read(self.background, "background grid").to_dict("list")
        if self.ruptures:
            rows = _read(self.ruptures, "ruptures").iterrows()
            settings["ruptures"] = tuple(row.dropna().to_dict() for _, row in rows)
        return settings


def _read(path: Any, what: str) -> Any:
    import pandas as pd

    try:
        with Path(path).open("rb") as file:
            table = pd.read_csv(file, skipinitialspace=True, comment="#")
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the {what} {path}: {error}") from error
    return table.rename(columns=lambda name: name.strip().lower())
