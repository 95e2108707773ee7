"""The `regional` section of the config."""

from typing import Literal, Self

from pydantic import Field, model_validator

from etaslab.study.case_studies.config import Source, Time
from etaslab.study.plumbing.config_types import Count, Name, Number, Positive, Section


class Published(Section):
    """A rival's log-likelihoods per test event, as its authors give them."""

    times: Number
    places: Number


class BenchmarkSet(Section):
    """Events are fitted from `start` to `split`, and scored from there to `end`.

    The `catalog` is one of the config's catalogs. Without one, it is simulated.
    """

    catalog: Name | None = None
    region: Source | None = None
    m0: Number = 2.5
    round_to: Positive | None = None
    start: Time = 100.0
    split: Time = 600.0
    end: Time = 900.0
    published: dict[str, Published] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_a_region(self) -> Self:
        if bool(self.catalog) != bool(self.region and self.region.path):
            raise ValueError("a catalog needs the path of its region, and a region its catalog")
        return self


class NextDay(BenchmarkSet):
    """Daily forecasts of the `targets`, which are by default the catalog's own larger events."""

    targets: Name | None = None
    smallest: Number = 3.95
    cells: Literal["region", "relm"] = "region"
    scores: Source | None = None
    reference: str = "HKJ"
    rivals: list[str] = Field(default_factory=list)


class Regional(Section):
    sets: dict[Name, BenchmarkSet] = Field(default_factory=dict)
    next_day: NextDay = NextDay()
    n_catalogs: Count = 1000
    next_day_jobs: Count = 4

    @property
    def chosen_sets(self) -> dict[str, BenchmarkSet]:
        return self.sets or {"simulated": BenchmarkSet()}

    @property
    def all_sets(self) -> dict[str, BenchmarkSet]:
        return self.chosen_sets | {"next_day": self.next_day}

    @model_validator(mode="after")
    def _names_are_free(self) -> Self:
        if "next_day" in self.sets:
            raise ValueError("a set cannot be called next_day")
        return self
