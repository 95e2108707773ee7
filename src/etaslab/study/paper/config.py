"""The config's sections for the paper's experiments."""

from typing import Annotated

from pydantic import Field

from etaslab.study.plumbing.config_types import Choices, Count, Number, Positive, Section
from etaslab.study.synthetic.config import BinCount, PriorSet


class Variability(Section):
    n_catalogs: Count
    timed_sizes: Choices[Annotated[Count, Field(ge=10)]]


class Cropping(Section):
    start_days: Choices[Number]
    mainshock_delay: Annotated[Number, Field(ge=0)]


class Incompleteness(Section):
    G: Number
    H: Positive
    mainshocks_above: Number | None
    raise_m0_by: Positive
    remedy_priors: PriorSet


class Binning(Section):
    first: Choices[Positive]
    growth: Choices[Positive]
    n_max: Choices[BinCount]
