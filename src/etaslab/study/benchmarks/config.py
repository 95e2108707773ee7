"""The `benchmarks` section of the config."""

from typing import Annotated, Any, Literal

from pydantic import Field

from etaslab.study.case_studies.config import Source
from etaslab.study.plumbing.config_types import Choices, Count, PathText, Section

Suite = Literal["temporal", "scaling", "regional", "hawkes", "spacetime", "forecasts", "detection"]


class Benchmarks(Section):
    """Measurements of speed.

    Attributes:
        suites: Which suites to run. The figure of time against size needs `scaling`.
        sizes: The catalog sizes for `scaling` and `hawkes`. If the largest is under a million, the
            simulated catalogs of `regional` shrink in proportion.
        repeats: How often each timing is repeated.
        emcee_steps: The length of emcee's chains.
        temporal_catalog: California from M2.5 up. If the file is missing, a simulated catalog
            stands in.
        spacetime_catalog: The San Jacinto catalog, with a stand-in likewise.
    """

    suites: Choices[Suite]
    sizes: Choices[Annotated[Count, Field(ge=100)]]
    repeats: Count
    emcee_steps: Annotated[Count, Field(ge=100)]
    temporal_catalog: PathText = "comcat_california_m2.5_1979_2025.csv.gz"
    spacetime_catalog: PathText = "npp_sanjac_10.csv"

    def job_settings(self, data_folder: str | None) -> dict[str, Any]:
        """Return the settings for a suite, with None for a catalog that is not on this machine."""
        settings = self.model_dump(exclude={"suites"})
        for key in "temporal_catalog", "spacetime_catalog":
            found = Source(path=settings[key]).at_hand(data_folder)
            settings[key] = str(found) if found else None
        return settings
