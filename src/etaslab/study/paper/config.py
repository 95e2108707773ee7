"""The config's sections for the paper's experiments."""

from typing import Annotated

from pydantic import Field

from etaslab.study.plumbing.config_types import Choices, Count, Number, Positive, Section
from etaslab.study.synthetic.config import BinCount, PriorSet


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
