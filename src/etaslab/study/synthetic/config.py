"""The `simulation` and `fitting` sections of the config."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from etaslab.study.plumbing.config_types import Count, Number, PathText, Positive, Section, Whole

PriorSet = Literal["weak", "paper", "tutorial"]
BinCount = Annotated[Whole, Field(le=100)]


class Parameters(Section):
    mu: Positive
    K: Positive
    alpha: Number
    c: Positive
    p: Annotated[Number, Field(ge=0.05, le=100)]


class Mainshock(Section):
    time: Number
    magnitude: Number


class Simulation(Section):
    truth: Parameters
    m0: Number
    b: Positive
    m_max: Number | None
    start: Number
    end: Number
    mainshock: Mainshock
    max_events: Count
    from_fit: PathText | None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not self.start <= self.mainshock.time < self.end:
            raise ValueError("mainshock.time must be from start to before end")
        if self.mainshock.magnitude <= self.m0:
            raise ValueError("mainshock.magnitude must exceed m0")
        if self.m_max is not None and self.m_max <= self.m0:
            raise ValueError("m_max must exceed m0")
        return self


class Bins(Section):
    first: Positive
    growth: Positive
    n_max: BinCount


class Fitting(Section):
    priors: dict[str, str] | PriorSet
    initial: Parameters
    bins: Bins
    max_step: Positive
    tolerance: Positive
    max_iterations: Count
    ess: Count
