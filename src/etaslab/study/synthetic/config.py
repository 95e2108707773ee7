"""The `simulation` and `fitting` sections of the config."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from etaslab.study.plumbing.config_types import Count, Number, PathText, Positive, Section, Whole

PriorSet = Literal["weak", "paper", "tutorial"]
BinCount = Annotated[Whole, Field(le=100)]


class Parameters(Section):
    """The parameters of temporal ETAS.

    Attributes:
        mu: The background's events per day.
        K: The rate of direct aftershocks just after an event of magnitude m0, per day.
        alpha: That rate's growth with magnitude.
        c: The delay before the decay sets in, in days.
        p: The decay's exponent.
    """

    mu: Positive
    K: Positive
    alpha: Number
    c: Positive
    p: Annotated[Number, Field(ge=0.05, le=100)]


class Mainshock(Section):
    """A large event that is put into a catalog.

    Attributes:
        time: Its day.
        magnitude: Its magnitude.
    """

    time: Number
    magnitude: Number


class Simulation(Section):
    """How the study's catalogs are simulated.

    Attributes:
        truth: The true parameters.
        m0: The smallest magnitude.
        b: The b-value.
        m_max: The largest magnitude, or `null` for no limit.
        start: The first day.
        end: The last day.
        mainshock: The event that is put into the catalogs that the paper calls seeded.
        max_events: A catalog with more events is drawn again, at most 50 times.
        from_fit: A stored fit of temporal ETAS to simulate from. Its estimate, m0, b-value, length
            and largest event replace the settings above, and the priors become `weak`.
    """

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
    """The linearized method's time bins.

    Attributes:
        first: The first bin's length in days, which the paper calls Δ.
        growth: How much longer each bin is than the last, which the paper calls δ.
        n_max: The most bins of growing length.
    """

    first: Positive
    growth: Positive
    n_max: BinCount


class Fitting(Section):
    """How the study's catalogs are fitted.

    Attributes:
        priors: `paper`, `tutorial`, `weak`, or a prior for each parameter.
        initial: The starting values, outside the experiment on starts.
        bins: The linearized method's time bins.
        max_step: Its longest step, as a multiple of the full one.
        tolerance: It has converged when a step is under this many standard deviations.
        max_iterations: It gives up after this many steps.
        ess: The effective sample size of each exact posterior.
    """

    priors: dict[str, str] | PriorSet
    initial: Parameters
    bins: Bins
    max_step: Positive
    tolerance: Positive
    max_iterations: Count
    ess: Count
