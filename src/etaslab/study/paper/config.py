"""The config's sections for the paper's experiments."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from etaslab.study.plumbing.config_types import Choices, Count, Number, Positive, Section
from etaslab.study.synthetic.config import BinCount, PriorSet


class Limits(Section):
    """The range within which one catalog's magnitudes are drawn. Its mainshock is not drawn.

    Attributes:
        m_max: The largest magnitude, or `null` for no limit.
        m_max_before: A lower limit for the days before the mainshock, or `null` for none.
    """

    m_max: Number | None = None
    m_max_before: Number | None = None


class MagnitudeLimits(Section):
    """Limits that keep a chance large event from spoiling an experiment on a single catalog.

    They are the largest magnitudes in the authors' own catalogs. The catalogs of Figures 6 to 8
    have none, since their subject is chance.

    Attributes:
        for_m0: The m0 that the limits are stated for. They move with `simulation.m0`.
        starts_unseeded: The quiet catalog of Figures 3 to 5.
        starts_seeded: The seeded one.
        baseline: The catalog of Figure 9.
        complete: The catalog of Figures 10 to 12.
    """

    for_m0: Number = 2.5
    starts_unseeded: Limits | None = None
    starts_seeded: Limits | None = None
    baseline: Limits | None = None
    complete: Limits | None = None

    @model_validator(mode="after")
    def _leave_room(self) -> Self:
        for name, limits in self.model_dump(exclude={"for_m0"}, exclude_none=True).items():
            for key, limit in limits.items():
                if limit <= self.for_m0:
                    raise ValueError(f"{name}.{key} must exceed for_m0")
        return self


class Variability(Section):
    """Chance differences between catalogs.

    Attributes:
        n_catalogs: How many catalogs have no mainshock, and how many have one.
        timed_sizes: The catalog sizes in the figure of run time.
    """

    n_catalogs: Count
    timed_sizes: Choices[Annotated[Count, Field(ge=10)]]


class Cropping(Section):
    """Catalogs that start later and later.

    Attributes:
        start_days: The days on which the fits start.
        mainshock_delay: The days added to the mainshock's time here, so that a start on its day
            keeps it.
    """

    start_days: Choices[Number]
    mainshock_delay: Annotated[Number, Field(ge=0)]


class Incompleteness(Section):
    """After a mainshock M, events under M - G - H log10(days since) are taken out.

    Attributes:
        G: G in that formula. A lower one loses more events.
        H: H in that formula.
        mainshocks_above: If set, every event from this magnitude up counts as a mainshock.
        raise_m0_by: How far the remedy of a raised cut-off lifts m0.
        remedy_priors: The set of priors for the remedies, here and in the calibration.
    """

    G: Number
    H: Positive
    mainshocks_above: Number | None
    raise_m0_by: Positive
    remedy_priors: PriorSet


class Binning(Section):
    """Values that are tried in turn, with the other two as in `fitting.bins`.

    Attributes:
        first: Lengths of the first bin.
        growth: Rates of growth.
        n_max: Numbers of bins.
    """

    first: Choices[Positive]
    growth: Choices[Positive]
    n_max: Choices[BinCount]
