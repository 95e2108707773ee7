"""The `productivity` section of the config."""

from typing import Annotated

from pydantic import Field

from etaslab.study.plumbing.config_types import Count, Name, PathText, Positive, Section


class Counts(Section):
    path: PathText | None
    column: str
    fit_days: Positive
    simulated_days: Annotated[Positive, Field(ge=14)]
    intensity_bandwidth: Positive | None


class Productivity(Section):
    simulations: Annotated[Count, Field(ge=2)]
    band_simulations: Annotated[Count, Field(ge=2)]
    catalog: Name | None
    super_thinning_rate: Positive
    counts: Counts
