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
        _option("KIND", "declustered (the default), uniform, or a CSV of longitude,latitude,rate."),
    ] = None
    bandwidth: Annotated[
        str | None, _option("KM", "The declustered background's narrowest kernel: 5.56, or auto.")
    ] = None
    ruptures: Annotated[
        Path | None, _option("FILE", "A CSV of time,strike and, if known, length,position.")
    ] = None
    anisotropic_above: Annotated[
        float | None, _option("M", "From M up, estimate ruptures from early aftershocks.")
    ] = None
    rupture_hours: Annotated[
        float | None, _option("HOURS", "How long those aftershocks are gathered; 3.")
    ] = None
    faulting: Annotated[
        str | None, _option("KIND", "any (the default) or strike-slip, for rupture lengths.")
    ] = None
    radius: Annotated[float | None, _option("KM", "Trigger no further than this.")] = None
    radius_lengths: Annotated[
        float | None,
        _option("N", "Trigger no further than N rupture lengths, or --radius if more."),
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
