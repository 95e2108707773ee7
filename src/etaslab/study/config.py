"""The whole config, the checks that span its sections, and messages that name the key at fault."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.priors.priors import choose_priors
from etaslab.models.model import make_model
from etaslab.study.benchmarks.config import Benchmarks
from etaslab.study.calibration.config import Calibration
from etaslab.study.case_studies.config import CaseStudy, NamedCatalog, Source
from etaslab.study.detection.config import Detection
from etaslab.study.experiments.config import Design
from etaslab.study.forcing.config import Forcing
from etaslab.study.hawkes.config import Hawkes
from etaslab.study.paper.config import (
    Binning,
    Cropping,
    Incompleteness,
    MagnitudeLimits,
    Variability,
)
from etaslab.study.plumbing.config_errors import children, describe_faults
from etaslab.study.plumbing.config_types import Name, PathText, Section, Whole
from etaslab.study.productivity.config import Productivity
from etaslab.study.regional.config import Regional
from etaslab.study.replication.config import Replication
from etaslab.study.robustness.config import Robustness
from etaslab.study.skill.config import Skill
from etaslab.study.spacetime.config import SpaceTime
from etaslab.study.synthetic.config import Fitting, Parameters, Simulation


class Config(Section):
    """The whole config.

    Attributes:
        results: The folder for all output.
        seed: The master seed. Each catalog and fit derives its own from this and its name.
        simulation: How the study's catalogs are simulated.
        magnitude_limits: The largest magnitudes in the experiments that rest on one catalog.
        data_folder: A folder in which every file's `path` is looked for first.
        catalog_files: Files that take the place of simulated catalogs. The names are
            `starts_unseeded`, `starts_seeded`, `unseeded_01` and up, `seeded_01` and up, `size_250`
            and so on, `baseline` and `complete`. A file needs magnitudes, and times in days.
        published_quantiles: A CSV file of published posteriors, to set beside our linearized ones.
            Its columns are `figure`, `batch`, `variant`, `parameter`, `q2.5`, `q50` and `q97.5`.
        catalogs: Real catalogs, by names of letters, digits and `_`.
        case_studies: What the `case_studies` target fits, checks and forecasts, by name.
        experiments: What the `experiments` target runs, by name.
        fitting: How the study's catalogs are fitted.
        starting_values: The starts of the paper's Table 3. Each is five parameters that lie inside
            the priors, or `truth`.
        variability: The experiment on chance differences between catalogs.
        cropping: The experiment on when a catalog starts.
        incompleteness: The experiment on missing aftershocks.
        binning: The experiment on the linearized method's time bins.
        calibration: The settings of the `calibration` target.
        benchmarks: The settings of the `benchmarks` target.
        hawkes: The settings of the `hawkes` target.
        productivity: The settings of the `productivity` target.
        spacetime: The settings of the `spacetime` target.
        regional: The settings of the `regional` target.
        detection: The settings of the `detection` target.
        forcing: The settings of the `forcing` target.
        replication: The settings of the `replication` target.
        robustness: The settings of the `robustness` target.
        skill: The settings of the `priors` and `skill` targets.
    """

    results: PathText
    seed: Whole
    simulation: Simulation
    magnitude_limits: MagnitudeLimits = MagnitudeLimits()
    data_folder: PathText | None
    catalog_files: dict[str, Source]
    published_quantiles: PathText | None = None
    catalogs: dict[Name, NamedCatalog]
    case_studies: dict[Name, CaseStudy]
    fitting: Fitting
    starting_values: Annotated[list[Parameters | Literal["truth"]], Field(min_length=1)]
    variability: Variability
    cropping: Cropping
    incompleteness: Incompleteness
    binning: Binning
    calibration: Calibration
    benchmarks: Benchmarks
    hawkes: Hawkes
    productivity: Productivity
    spacetime: SpaceTime
    experiments: dict[Name, Design] = Field(default_factory=dict)
    skill: Skill = Skill()
    regional: Regional = Regional()
    detection: Detection = Detection()
    forcing: Forcing = Forcing()
    replication: Replication = Replication()
    robustness: Robustness = Robustness()

    @property
    def starts(self) -> list[Parameters]:
        return [self.simulation.truth if each == "truth" else each for each in self.starting_values]

    @property
    def sources(self) -> dict[str, Source]:
        """Return every source of a file that the config names, by its key."""
        found = {f"catalog_files.{name}": each for name, each in self.catalog_files.items()}
        found |= {f"catalogs.{name}": each for name, each in self.catalogs.items()}
        for name, case in self.case_studies.items():
            if case.forcing:
                found[f"case_studies.{name}.forcing"] = case.forcing
        for name, each in self.regional.all_sets.items():
            if each.region:
                found[f"regional.{name}.region"] = each.region
        if scores := self.regional.next_day.scores:
            found["regional.next_day.scores"] = scores
        return found

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        simulation = self.simulation
        for day in self.cropping.start_days:
            if not simulation.start <= day < simulation.end:
                raise ValueError(f"cropping.start_days: {day:g} is outside the simulated window")
        if simulation.mainshock.time + self.cropping.mainshock_delay >= simulation.end:
            raise ValueError("cropping.mainshock_delay puts the mainshock after the end")
        starts = {f"starting_values.{i}": start for i, start in enumerate(self.starts)}
        starts["fitting.initial"] = self.fitting.initial
        _check_priors(self.fitting.priors, starts)
        _check_sources(self)
        files = {"productivity.counts.path": self.productivity.counts.path}
        files["published_quantiles"] = self.published_quantiles
        for key, path in files.items():
            if path and not Path(path).is_file():
                raise ValueError(f"{key}: there is no file {path}")
        return self


def _check_priors(choice: str | dict[str, str], starts: Mapping[str, Parameters]) -> None:
    model = make_model("etas")
    any_window = Window(Catalog([], []), m0=0.0, start=0.0, end=1.0)
    key = "fitting.priors"  # the key that is being checked, for the message
    try:
        priors = choose_priors(choice, model.parameters, model.weak_priors(any_window))
        for key, start in starts.items():  # noqa: B007
            priors.check_inside(start.model_dump())
    except InputError as error:
        raise ValueError(f"{key}: {error}") from None


def _check_sources(config: Config) -> None:
    """Before any job starts, refuse a file that is neither at hand nor to be fetched."""
    if config.data_folder and not Path(config.data_folder).expanduser().is_dir():
        raise ValueError(f"data_folder: there is no folder {config.data_folder}")
    for key, source in config.sources.items():
        if source.path and not (source.url or source.fdsn or source.at_hand(config.data_folder)):
            raise ValueError(f"{key}: there is no file {source.path}")
    users = {"hawkes": config.hawkes.catalog, "productivity": config.productivity.catalog}
    users |= {f"case_studies.{name}": case.catalog for name, case in config.case_studies.items()}
    users |= {f"skill.regions.{name}": each.catalog for name, each in config.skill.regions.items()}
    users["skill.issued"] = config.skill.issued.catalog if config.skill.issued else None
    users |= {f"detection.complete_from.{name}": name for name in config.detection.complete_from}
    users |= {f"regional.{name}": each.catalog for name, each in config.regional.all_sets.items()}
    users["regional.next_day.targets"] = config.regional.next_day.targets
    for key, name in users.items():
        if name and name not in config.catalogs:
            raise ValueError(f"{key}.catalog: {name} is not one of {', '.join(config.catalogs)}")


def load_config(content: Mapping[str, Any]) -> Config:
    """Validate the merged config files, and apply `simulation.from_fit` if it is set."""
    _refuse_markup(content)
    config = _validate(content)
    if config.simulation.from_fit is None:
        return config
    from etaslab.study.synthetic.from_fit import settings_from_fit

    return _validate(settings_from_fit(config.model_dump()))


def _refuse_markup(content: Any, key: str = "") -> None:
    """Refuse text that would end the script in which `snakemake --report` puts it unescaped."""
    if isinstance(content, Mapping | list):
        for name, value in children(content).items():
            _refuse_markup(name, key)
            _refuse_markup(value, f"{key}.{name}".lstrip("."))
    elif markup := re.search(r"</script|<!--", str(content), re.IGNORECASE):
        raise InputError(f"the config is not valid: {key} may not contain {markup[0]}")


def _validate(content: Mapping[str, Any]) -> Config:
    try:
        return Config.model_validate(content)
    except ValidationError as error:
        faults = describe_faults(error, content)
        raise InputError("\n  ".join(["the config is not valid:", *faults])) from None
