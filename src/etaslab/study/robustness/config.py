"""The `robustness` section of the config."""

from typing import Annotated

from pydantic import Field

from etaslab.study.plumbing.config_types import Choices, Count, Number, Positive, Section
from etaslab.study.synthetic.config import PriorSet

Share = Annotated[Number, Field(ge=0, lt=1)]


class CatalogNeeds(Section):
    """What a catalog must hold.

    Attributes:
        replicates: How many catalogs each scenario has.
        sizes_above_m0: Other sizes of the mainshock, in magnitude units above m0.
        mainshock_counts: Numbers of mainshocks, each of the largest of those sizes.
        quiet_shares: Shorter quiet periods, as shares of the time before the mainshock.
        raise_m0_by: How far m0 is raised.
        forecast_days: The length of each forecast.
        futures: How many catalogs each forecast simulates.
    """

    replicates: Count = 9
    sizes_above_m0: Choices[Positive] = Field(default=[2.0, 3.0, 3.5])
    mainshock_counts: Choices[Annotated[Count, Field(ge=2)]] = Field(default=[2, 4])
    quiet_shares: Choices[Share] = Field(default=[0.0, 0.04, 0.2])
    raise_m0_by: Choices[Positive] = Field(default=[0.5, 1.0, 1.5])
    forecast_days: Positive = 30.0
    futures: Annotated[Count, Field(ge=10)] = 200


class MovingWindows(Section):
    """How much estimates change between windows when the truth does not.

    Attributes:
        replicates: How many catalogs are simulated. A 95% band needs 39.
        n_windows: How many windows span the catalog.
        overlap: The share of each window that lies in the next.
    """

    replicates: Count = 39
    n_windows: Annotated[Count, Field(ge=2)] = 6
    overlap: Share = 0.5


class MagnitudeErrors(Section):
    """What errors in magnitudes do.

    Attributes:
        replicates: How many catalogs each kind of error has.
        rounding: Steps to which magnitudes are rounded.
        noise: Standard deviations of random errors.
        mainshock_error: How much is added to the mainshock's magnitude, and taken from it.
    """

    replicates: Count = 8
    rounding: Choices[Annotated[Positive, Field(le=1)]] = Field(default=[0.1, 0.5])
    noise: Choices[Annotated[Positive, Field(le=0.5)]] = Field(default=[0.1, 0.2])
    mainshock_error: Positive = 0.2


class Robustness(Section):
    """Further experiments on the catalogs of `simulation`.

    Attributes:
        priors: The set of priors.
        ess: The effective sample size of each exact posterior.
        replicates_per_job: How many replicates one job makes. It changes no number.
        catalog_needs: What a catalog must hold.
        moving_windows: Fits in moving windows.
        magnitude_errors: Errors in magnitudes.
    """

    priors: PriorSet = "weak"
    ess: Count = 200
    replicates_per_job: Count = 8
    catalog_needs: CatalogNeeds = CatalogNeeds()
    moving_windows: MovingWindows = MovingWindows()
    magnitude_errors: MagnitudeErrors = MagnitudeErrors()
