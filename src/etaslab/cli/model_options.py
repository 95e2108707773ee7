"""The options that choose a model and its settings."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from etaslab.cli.catalog_options import CatalogOptions, Span, TimeOptions
from etaslab.cli.output import report
from etaslab.cli.parsing import parse_event, parse_fixed, parse_numbers
from etaslab.cli.spacetime_options import SpaceTimeOptions
from etaslab.errors import InputError
from etaslab.findings import note
from etaslab.models.presets import DETECTIONS, IN_SPACE, MODELS

if TYPE_CHECKING:
    from etaslab.catalog.catalog import Catalog
    from etaslab.catalog.region import Region
    from etaslab.models.model import Model


OwnParts = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILE.py:NAME",
        help="Put this class of your own in the model. You can repeat this option.",
    ),
]


@dataclass(frozen=True)
class ThresholdOptions:
    helmstetter: Annotated[
        str | None,
        typer.Option(
            metavar="[F,]G,H",
            help="Take the completeness Mc as F M - G - H log10(days) after a mainshock of "
            "magnitude M. F is 1 unless given.",
        ),
    ] = None
    mainshocks_above: Annotated[
        float | None,
        typer.Option(
            metavar="M",
            help="Let every event from magnitude M up raise Mc, and not only the largest.",
        ),
    ] = None
    incomplete_after: Annotated[
        list[str] | None,
        typer.Option(
            metavar="T:M",
            help="Let this event raise Mc, in place of the largest. You can repeat this option.",
        ),
    ] = None
    completeness: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Take Mc from this table of `time` and `magnitude`. Each row holds until the "
            "next.",
        ),
    ] = None
    unrecorded_triggers: Annotated[
        bool | None,
        typer.Option(
            help="Allow for the aftershocks of the events that were lost. That is the default."
        ),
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
            metavar="FILE",
            help="Let the background follow this table of `time` and `rate`, such as of injection.",
        ),
    ] = None
    smooth_background: Annotated[
        bool,
        typer.Option(
            "--smooth-background", help="Let the background change smoothly in time, as in a swarm."
        ),
    ] = False

    def settings(self, times: TimeOptions) -> dict[str, Any]:
        forcing = self.forcing and times.read_series(self.forcing)
        return {"forcing": forcing, "smooth_background": self.smooth_background}


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    model: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help=f"Use one of the models {', '.join(MODELS)}. The default is etas."
        ),
    ] = None
    detection: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"Say how events were lost, as one of {', '.join(DETECTIONS)}. With auto, a fit "
            "tries the other three and keeps the best.",
        ),
    ] = None
    fix: Annotated[
        str | None,
        typer.Option(
            metavar="NAME=VALUE,...",
            help="Hold parameters fixed, as in alpha=2.3,p=1.1. Give alpha=b to tie alpha to b ln "
            "10.",
        ),
    ] = None
    taper: Annotated[
        bool, typer.Option("--taper", help="Multiply the Omori law by exp(-lag / tau).")
    ] = False
    longest_lag: Annotated[
        float | None,
        typer.Option(metavar="DAYS", help="End each event's triggering after this many days."),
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
            chosen = "with no --box or --region, the region is a box round the window's events"
            report([note("selection", chosen)])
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
