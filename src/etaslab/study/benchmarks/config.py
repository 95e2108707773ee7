"""The `benchmarks` section of the config."""

from typing import Annotated, Literal

from pydantic import Field

from etaslab.study.plumbing.config_types import Choices, Count, Section


class Benchmarks(Section):
    suites: Choices[Literal["temporal", "scaling", "hawkes", "spacetime", "forecasts", "detection"]]
    sizes: Choices[Annotated[Count, Field(ge=100)]]
    repeats: Count
    emcee_steps: Annotated[Count, Field(ge=100)]
