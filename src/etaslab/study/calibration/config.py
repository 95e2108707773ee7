"""The `calibration` section of the config."""

from typing import Annotated, Literal

from pydantic import Field

from etaslab.study.plumbing.config_types import Choices, Count, Positive, Section
from etaslab.study.synthetic.config import PriorSet


class Calibration(Section):
    prior_draws: Count
    catalogs: Count
    incomplete_catalogs: Count
    priors: Choices[PriorSet]
    blind_seconds: Positive
    detection_catalogs: Count = 100
    blind_ratios: Choices[Positive] = Field(default_factory=lambda: [79.0, 3.6, 1.6])
    detection_method: Literal["mle", "exact"] = "exact"
    ess: Count
    max_events: Annotated[Count, Field(ge=100)]
    catalogs_per_job: Count

    @property
    def blind_days(self) -> float:
        return self.blind_seconds / 86_400
