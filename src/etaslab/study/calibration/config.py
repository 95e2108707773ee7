"""The `calibration` section of the config."""

from typing import Annotated, Literal

from pydantic import Field

from etaslab.study.plumbing.config_types import Choices, Count, Positive, Section
from etaslab.study.synthetic.config import PriorSet


class Calibration(Section):
    """How often intervals hold the truth.

    Attributes:
        prior_draws: How many catalogs are drawn from the `paper` priors.
        catalogs: How many catalogs each scenario at the true parameters has.
        incomplete_catalogs: How many catalogs each kind of thinning has.
        priors: The sets of priors under which each scenario is fitted.
        blind_seconds: The blind time of one kind of thinning, and the coda's length at m0.
        detection_catalogs: How many catalogs each loss has in the tests of `auto` and `etasi`.
        blind_ratios: The ratios of c to the blind time among those losses.
        detection_method: The method of the fits with `auto`: `exact`, or the quicker `mle`.
        ess: The effective sample size of each exact posterior.
        max_events: A catalog with more events is drawn again, which bounds the cost.
        catalogs_per_job: How many replicates one job makes. It changes no number.
    """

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
