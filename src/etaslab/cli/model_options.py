"""The options that choose a model and its settings."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from etaslab.cli.catalog_options import CatalogOptions, Span, TimeOptions
from etaslab.cli.output import note
from etaslab.cli.parsing import parse_event, parse_fixed, parse_numbers
from etaslab.cli.spacetime_options import SpaceTimeOptions
from etaslab.errors import InputError
from etaslab.models.presets import DETECTIONS, IN_SPACE, MODELS

if TYPE_CHECKING:
    from etaslab.catalog.catalog import Catalog
    from etaslab.catalog.region import Region
    from etaslab.models.model import Model


OwnParts = Annotated[
    list[str] | None,
    typer.Option(metavar="FILE.py:NAME", help="Use this part of your own. Repeatable."),
]


@dataclass(frozen=True)
class ThresholdOptions:
    helmstetter: Annotated[
        str | None,
        typer.Option(
            metavar="[F,]G,H",
            help="Mc(t) = F M - G - H log10(days since a mainshock M); F is 1 by default.",
        ),
    ] = None
    mainshocks_above: Annotated[
        float | None,
        typer.Option(metavar="M", help="Every event from M up raises Mc(t), not just the largest."),
    ] = None
    incomplete_after: Annotated[
        list[str] | None,
        typer.Option(metavar="T:M", help="This event raises Mc(t), not the largest. Repeatable."),
    ] = None
    completeness: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Steps of Mc(t): a table of `time` and `magnitude`."),
    ] = None
    unrecorded_triggers: Annotated[
        bool | None,
        typer.Option(help="Add the triggering by events lost after mainshocks (the default)."),
    ] = None

    def settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {
            "mainshocks_above": self.mainshocks_above,
            "unrecorded_triggers": self.unrecorded_triggers,
        }
        if self.helmstetter:
            form = "F,G,H" if self.helmstetter.count(",") > 1 else "G,H"
            numbers = parse_numbers(self.helmstetter, "--helmstetter", form)
            settings |= zip(form.split(","), numbers, strict=True)
        if self.incomplete_after:
            events = self.incomplete_after
            settings["mainshocks"] = [parse_event(each, "--incomplete-after") for each in events]
        if self.completeness:
            from etaslab.models.detection.completeness_curve import read_steps

            settings["steps"] = read_steps(self.completeness)
        return {name: value for name, value in settings.items() if value is not None}


@dataclass(frozen=True)
class BackgroundOptions:
    forcing: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The background follows this table of `time` and `rate`."
        ),
    ] = None
    smooth_background: Annotated[
        bool,
        typer.Option(
            "--smooth-background", help="The background may change in time, as in a swarm."
        ),
    ] = False

    def settings(self, times: TimeOptions) -> dict[str, Any]:
        forcing = self.forcing and times.read_series(self.forcing)
        return {"forcing": forcing, "smooth_background": self.smooth_background}


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"{', '.join(MODELS)}. The default is etas.")
    ] = None
    detection: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"Fit how events were lost: {', '.join(DETECTIONS)}. auto fits the other "
            "three, and keeps the one with the lowest BIC.",
        ),
    ] = None
    fix: Annotated[
        str | None,
        typer.Option(
            metavar="NAME=VALUE,...",
            help="Hold parameters fixed, as in alpha=2.3,p=1.1. alpha=b ties alpha to b ln 10.",
        ),
    ] = None
    taper: Annotated[
        bool, typer.Option("--taper", help="Multiply the Omori law by exp(-lag / tau).")
    ] = False
    longest_lag: Annotated[
        float | None, typer.Option(metavar="DAYS", help="Trigger no longer than this.")
    ] = None
    part: OwnParts = None
    background: BackgroundOptions
    known_completeness: ThresholdOptions
    space: SpaceTimeOptions

    @property
    def is_spatial(self) -> bool:
        return self.model in IN_SPACE

    def build_and_read(
        self, source: CatalogOptions, span: Span = (None, None)
    ) -> tuple["Model", "Catalog"]:
        """A space-time model takes the region as its target, and keeps the events outside it."""
        if not self.is_spatial:
            return self.build(source), source.read(span=span)
        model = self.build(source, region := source.build_region())
        if region is None:
            note("note: with no --box or --region, the region is a box round the window's events")
        return model, source.read(cut_to_region=False, span=span)

    def build(self, times: TimeOptions, region: "Region | None" = None) -> "Model":
        from etaslab.models.model import make_model

        settings = self.known_completeness.settings()
        name = self.model or ("helmstetter" if settings and not self.detection else "etas")
        settings |= {"detection": self.detection}
        settings |= {"taper": self.taper, "longest_lag": self.longest_lag}
        settings |= self.background.settings(times)
        settings["parts"] = self.part
        settings["fixed"] = parse_fixed(self.fix or "")
        spatial = self.space.settings() | ({"region": region} if region else {})
        if spatial and not self.is_spatial:
            option = next(iter(spatial)).replace("_", "-")
            raise InputError(f"--{option} belongs to the space-time models, not to {name}")
        return make_model(name, **settings, **spatial)
