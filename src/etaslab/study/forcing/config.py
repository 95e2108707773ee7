"""The `forcing` section of the config."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from etaslab.study.forcing.scenarios import SCENARIOS
from etaslab.study.plumbing.config_types import Choices, Count, Section


def _is_known(name: str) -> str:
    if name not in SCENARIOS:
        raise ValueError(f"must be one of {', '.join(SCENARIOS)}")
    return name


class Forcing(Section):
    """Simulated injection and swarms.

    Attributes:
        scenarios: Which kinds of background to simulate.
        replicates: How many catalogs each has.
        method: As `etaslab fit --method`.
        ess: The effective sample size of each exact posterior.
        catalogs_per_job: How many replicates one job makes. It changes no number.
    """

    scenarios: Choices[Annotated[str, AfterValidator(_is_known)]] = Field(default=list(SCENARIOS))
    replicates: Count = 100
    method: Literal["exact", "linearized", "mle"] = "exact"
    ess: Count = 100
    catalogs_per_job: Count = 50
