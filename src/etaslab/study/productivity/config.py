"""The `productivity` section of the config."""

from typing import Annotated

from pydantic import Field

from etaslab.study.plumbing.config_types import Count, Name, PathText, Positive, Section


class Counts(Section):
    """Counts of cases per period, for Figures 10 and 11 of Schoenberg's paper.

    Attributes:
        path: The file, or `null` to simulate one.
        column: Its column of counts.
        fit_days: mu and beta are fitted to this many first days.
        simulated_days: The length of the simulated record.
        intensity_bandwidth: The smoothing in Figure 11, in events a day, or `null` for Silverman's
            rule.
    """

    path: PathText | None
    column: str
    fit_days: Positive
    simulated_days: Annotated[Positive, Field(ge=14)]
    intensity_bandwidth: Positive | None


class Productivity(Section):
    """Productivity that varies from event to event.

    Attributes:
        simulations: How many simulations each row of Table 1 has.
        band_simulations: How many simulations each error band has.
        catalog: The name in `catalogs` of the catalog of Figures 6 to 9, or `null` to leave them
            out.
        super_thinning_rate: The points a day in Figures 8 and 9.
        counts: The counts of cases.
    """

    simulations: Annotated[Count, Field(ge=2)]
    band_simulations: Annotated[Count, Field(ge=2)]
    catalog: Name | None
    super_thinning_rate: Positive
    counts: Counts
