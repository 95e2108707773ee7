"""The `spacetime` section of the config."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from etaslab.study.plumbing.config_types import Count, Number, Positive, Section


class SpaceTimeTruth(Section):
    """The parameters of `spacetime-etasi`.

    Attributes:
        mu: The background's events per day.
        A: The productivity at m0.
        alpha: Its growth with magnitude.
        c: The delay of the decay, in days.
        p: The decay's exponent.
        D: The area of an m0 event's aftershocks, in square km.
        gamma: That area's growth with magnitude.
        q: The exponent of the decay with distance.
        blind_time: How long an event hides smaller ones, in days.
        b: The b-value.
    """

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
    """A simulated sequence, whose mainshock is in the middle of a box 1.4 degrees wide.

    Attributes:
        truth: The true parameters.
        m0: The smallest magnitude.
        m_max: The largest magnitude, apart from the mainshock's.
        days: The length of each catalog.
        mainshock_day: When the mainshock comes.
        mainshock_magnitude: Its magnitude.
        strike: The direction of its rupture, in degrees from north.
    """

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
    """Biases of space-time fits.

    Attributes:
        sequence: The simulated sequence.
        replicates: How many sequences are simulated.
        catalogs_per_job: How many replicates one job makes. It changes no number.
        background_replicates: How many catalogs have a background along faults.
        background_events: The mean number of background events in each of those.
    """

    sequence: Sequence
    replicates: Count
    catalogs_per_job: Count
    background_replicates: Count = 96
    background_events: Count = 1000
