"""The `spacetime` section of the config."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from etaslab.study.plumbing.config_types import Count, Number, Positive, Section


class SpaceTimeTruth(Section):
    mu: Positive
    A: Positive
    alpha: Number
    c: Positive
    p: Positive
    D: Positive
    gamma: Number
    q: Annotated[Number, Field(gt=1)]
    blind_time: Positive
    b: Positive


class Sequence(Section):
    truth: SpaceTimeTruth
    m0: Number
    m_max: Number
    days: Positive
    mainshock_day: Positive
    mainshock_magnitude: Number
    strike: Number

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if not self.m0 < self.m_max < self.mainshock_magnitude:
            raise ValueError("m_max must lie between m0 and mainshock_magnitude")
        if self.mainshock_day >= self.days:
            raise ValueError("mainshock_day must be before the last of the days")
        return self


class SpaceTime(Section):
    sequence: Sequence
    replicates: Count
    catalogs_per_job: Count
    background_replicates: Count = 96
    background_events: Count = 1000
