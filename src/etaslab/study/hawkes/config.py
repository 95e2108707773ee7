"""The `hawkes` section of the config."""

from typing import Self

from pydantic import model_validator

from etaslab.study.plumbing.config_types import Count, Name, Positive, Section


class HawkesParameters(Section):
    mu: Positive
    alpha: Positive
    beta: Positive

    @model_validator(mode="after")
    def _is_stationary(self) -> Self:
        if self.alpha >= self.beta:
            raise ValueError("alpha must be below beta")
        return self


class Hawkes(Section):
    truth: HawkesParameters
    days: Positive
    replicates: Count
    catalog: Name | None
