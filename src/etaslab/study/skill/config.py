"""The `skill` section of the config."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from etaslab.study.case_studies.config import Time
from etaslab.study.plumbing.config_types import (
    Choices,
    Count,
    Name,
    Number,
    PathText,
    Positive,
    Section,
)


class Region(Section):
    """A region whose past sequences are learned from and forecast.

    Attributes:
        catalog: A name in `catalogs`, whose `start` and `end` bound the mainshocks. Without one,
            the region is simulated.
        simulated_mainshocks: How many mainshocks a simulated region has.
        m0: The completeness. Counts are scored from half a unit above it.
        mainshocks_from: The smallest mainshock that is scored.
        learn_from: The smallest mainshock that is learned from. The default is the same.
        second_shocks_from: The smallest second shock that is replayed.
        swarms_from: The smallest event in a swarm that is replayed as an alarm.
        swarms_up_to: The largest such event.
        regime: The region's tectonic regime.
        regime_column: Or an `extra` column of the catalog that labels each event's regime.
    """

    catalog: Name | None = None
    simulated_mainshocks: Count = 8
    m0: Number = 3.0
    mainshocks_from: Number = 5.5
    learn_from: Number | None = None
    second_shocks_from: Number = 5.8
    swarms_from: Number = 4.2
    swarms_up_to: Number = 5.3
    regime: Name | None = None
    regime_column: str | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if min(self.mainshocks_from, self.learn_from or self.mainshocks_from) <= self.m0:
            raise ValueError("mainshocks_from and learn_from must exceed m0")
        if self.regime and self.regime_column:
            raise ValueError("give regime or regime_column, not both")
        return self


class Issued(Section):
    """Forecasts that an agency issued, to set beside ours.

    Attributes:
        path: A table of `sequence`, `start`, `label`, `mag`, `p95_min` and `p95_max`.
        sequence: Which of its sequences to show.
        catalog: That sequence's name in `catalogs`.
        region: The region whose held-out prior is used.
        mainshock: The mainshock's time.
        days: How long the sequence is followed.
    """

    path: PathText
    sequence: str
    catalog: Name
    region: Name
    mainshock: Time
    days: Positive = 30.0


class Skill(Section):
    """Learning the priors of `aftershocks`, and scoring it. `skill.yaml` names real catalogs.

    Attributes:
        regions: The regions by name. Without any, two are simulated.
        regimes: For each tectonic regime, the beginnings of its labels.
        issue_days: How long after each mainshock forecasts are made.
        n_catalogs: How many catalogs each forecast simulates.
        jobs_per_region: How many jobs share a region's mainshocks.
        issued: An agency's forecasts to compare with.
    """

    regions: dict[Name, Region] = Field(default_factory=dict)
    regimes: dict[Name, list[str]] = Field(default_factory=dict)
    issue_days: Choices[Annotated[Number, Field(ge=0)]] = Field(
        default_factory=lambda: [0.1, 1.0, 7.0]
    )
    n_catalogs: Count = 2000
    jobs_per_region: Count = 4
    issued: Issued | None = None

    @property
    def chosen_regions(self) -> dict[str, Region]:
        return self.regions or {"simulated_a": Region(), "simulated_b": Region()}

    @model_validator(mode="after")
    def _names_a_region(self) -> Self:
        if self.issued and self.issued.region not in self.regions:
            raise ValueError(f"issued.region: {self.issued.region} is not one of the regions")
        return self
