"""The `robustness` section of the config."""

from typing import Annotated

from pydantic import Field

from etaslab.study.plumbing.config_types import Choices, Count, Number, Positive, Section
from etaslab.study.synthetic.config import PriorSet

Share = Annotated[Number, Field(ge=0, lt=1)]


class CatalogNeeds(Section):
    replicates: Count = 9
    sizes_above_m0: Choices[Positive] = Field(default=[2.0, 3.0, 3.5])
    mainshock_counts: Choices[Annotated[Count, Field(ge=2)]] = Field(default=[2, 4])
    quiet_shares: Choices[Share] = Field(default=[0.0, 0.04, 0.2])
    raise_m0_by: Choices[Positive] = Field(default=[0.5, 1.0, 1.5])
    forecast_days: Positive = 30.0
    futures: Annotated[Count, Field(ge=10)] = 200


class MovingWindows(Section):
    replicates: Count = 39
    n_windows: Annotated[Count, Field(ge=2)] = 6
    overlap: Share = 0.5


class MagnitudeErrors(Section):
    replicates: Count = 8
    rounding: Choices[Annotated[Positive, Field(le=1)]] = Field(default=[0.1, 0.5])
    noise: Choices[Annotated[Positive, Field(le=0.5)]] = Field(default=[0.1, 0.2])
    mainshock_error: Positive = 0.2


class Robustness(Section):
    priors: PriorSet = "weak"
    ess: Count = 200
    replicates_per_job: Count = 8
    catalog_needs: CatalogNeeds = CatalogNeeds()
    moving_windows: MovingWindows = MovingWindows()
    magnitude_errors: MagnitudeErrors = MagnitudeErrors()
