"""The `regional` section of the config."""

from typing import Literal, Self

from pydantic import Field, model_validator

from etaslab.study.case_studies.config import Source, Time
from etaslab.study.plumbing.config_types import Count, Name, Number, Positive, Section


class Published(Section):
    """A rival's log-likelihoods per test event, as its authors give them.

    Attributes:
        times: The score of the times.
        places: The score of the places.
    """

    times: Number
    places: Number


class BenchmarkSet(Section):
    """A catalog whose later events are held out. Without `catalog`, one is simulated.

    Attributes:
        catalog: A name in `catalogs`.
        region: A GeoJSON file of the region.
        m0: The smallest magnitude.
        round_to: A step to which magnitudes are rounded first.
        start: Where the fit starts.
        split: Where the fit ends and the scoring starts.
        end: Where the scoring ends.
        published: The rivals' scores, by name.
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
    """Daily forecasts of larger events.

    Attributes:
        targets: The name in `catalogs` of the events to forecast. The default is the set's own.
        smallest: Their least magnitude.
        cells: `region`, or `relm` for CSEP's cells in California, which needs pyCSEP.
        scores: A table of other models' daily `model`, `date` and `log_likelihood`.
        reference: The model in that table over which gains are measured.
        rivals: The models in that table to compare with.
    """

    targets: Name | None = None
    smallest: Number = 3.95
    cells: Literal["region", "relm"] = "region"
    scores: Source | None = None
    reference: str = "HKJ"
    rivals: list[str] = Field(default_factory=list)


class Regional(Section):
    """Benchmarks of the regional model. `regional.yaml` names the real ones.

    Attributes:
        sets: The benchmarks by name. Without any, one is simulated.
        next_day: The set for daily forecasts.
        n_catalogs: How many catalogs are simulated for each week and each day.
        next_day_jobs: How many jobs share the days.
    """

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
