"""The `hawkes` section of the config."""

from typing import Self

from pydantic import model_validator

from etaslab.study.plumbing.config_types import Count, Name, Positive, Section


class HawkesParameters(Section):
    """The exponential model's parameters.

    Attributes:
        mu: The background's events per day.
        alpha: The rise in the rate at each event, per day.
        beta: How fast that rise fades, per day.
    """

    mu: Positive
    alpha: Positive
    beta: Positive

    @model_validator(mode="after")
    def _is_stationary(self) -> Self:
        if self.alpha >= self.beta:
            raise ValueError("alpha must be below beta")
        return self


class Hawkes(Section):
    """The exponential model, and the residual tests.

    Attributes:
        truth: The simulated process.
        days: Its length.
        replicates: How many catalogs each rate of rejection is measured on.
        catalog: The name in `catalogs` of the catalog of Figure 3, or `null` for the study's
            `complete` one.
    """

    truth: HawkesParameters
    days: Positive
    replicates: Count
    catalog: Name | None
