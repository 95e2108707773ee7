"""Real catalogs: where they come from, and the case studies on them."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from etaslab.catalog.download import check_url, split_checksum
from etaslab.errors import InputError
from etaslab.study.plumbing.config_types import Count, Name, Number, PathText, Positive, Section
from etaslab.study.synthetic.config import Bins, PriorSet


def _dates_as_text(value: Any) -> Any:
    """YAML reads an unquoted date as an object, which a job's params cannot hold."""
    if isinstance(value, dict):
        return {key: _dates_as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_dates_as_text(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value


def _passing(check: Any) -> AfterValidator:
    def validate(text: str) -> str:
        try:
            check(text)
        except InputError as error:
            raise ValueError(str(error)) from None
        return text

    return AfterValidator(validate)


Time = Annotated[Number | str, BeforeValidator(_dates_as_text)]
Settings = Annotated[dict[str, Any], BeforeValidator(_dates_as_text)]
SERIES_KEYS = {"path", "url", "checksum", "date_order", "time_unit", "time_zone"}
Url = Annotated[str, _passing(check_url)]


def _zone_as_text(value: Any) -> Any:
    if isinstance(value, int | float):
        raise ValueError('YAML reads a bare offset as a number; put it in quotes, as in "+05:30"')
    return value


def _check_zone(text: str) -> None:
    from etaslab.catalog.readers.zones import parse_zone

    parse_zone(text)


class Fdsn(Section):
    """A query to an FDSN event service. Delete its download to ask again.

    Attributes:
        service: The service's address.
        query: The parameters, by their FDSN names. One must be `starttime` or `eventid`.
    """

    service: Url
    query: Settings


class Source(Section):
    """A file, where to fetch it if it is not at hand, and how to read it.

    A path alone may stand for the whole. The file is looked for in `data_folder`, then at `path`,
    and only then downloaded, once.

    Attributes:
        path: The file, in any known format.
        url: Where to download it.
        checksum: Its SHA-256 checksum, which a local copy must match too.
        fdsn: Or a query to download it by.
        table: As the option `--table`.
        columns: As `--columns`: a heading or a column's number for each role.
        date_order: As `--date-order`.
        time_unit: As `--time-unit`.
        time_zone: As `--time-zone`. Put an offset in quotes, as in "+05:30".
        epoch: As `--epoch`.
        encoding: As `--encoding`.
        skip_bad_rows: As `--skip-bad-rows`.
        keep: As `--keep`.
        extra: Further columns to keep, by their headings.
    """

    path: PathText | None = None
    url: Url | None = None
    checksum: Annotated[str, _passing(split_checksum)] | None = None
    fdsn: Fdsn | None = None
    table: Annotated[str, Field(coerce_numbers_to_str=True)] | None = None
    columns: dict[str, str | int] | None = None
    date_order: str | None = None
    time_unit: str | None = None
    time_zone: Annotated[str, BeforeValidator(_zone_as_text), _passing(_check_zone)] | None = None
    epoch: Annotated[str, BeforeValidator(_dates_as_text)] | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False
    keep: list[str] = Field(default_factory=list)
    extra: list[str] = Field(default_factory=list)

    def at_hand(self, data_folder: str | None) -> Path | None:
        """Find the file in the data folder or else at its own path, if it is at either."""
        folders = [Path(data_folder).expanduser()] if data_folder else []
        places = [folder / self.path for folder in [*folders, Path()]] if self.path else []
        return next((place for place in places if place.is_file()), None)

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.url and self.fdsn:
            raise ValueError("give url or fdsn, not both")
        if self.url and not self.checksum:
            raise ValueError("a url needs a checksum")
        if self.fdsn and self.checksum:
            raise ValueError("an fdsn query cannot have a checksum, as agencies revise events")
        if bool(self.path or self.url or self.fdsn) == bool(getattr(self, "simulated", None)):
            raise ValueError("needs a path, a url or an fdsn query, unless it is simulated")
        return self


class NamedCatalog(Source):
    """A catalog's file, and which of its events to use.

    Attributes:
        simulated: In place of a file, one of the study's own catalogs: `starts_unseeded`,
            `starts_seeded`, `baseline`, `complete` or `incomplete`.
        label: The title of its reports.
        box: Keep the events in `[west, east, south, north]`.
        region: Keep the events in this GeoJSON file's polygons.
        min_depth: Leave out shallower events, in km.
        max_depth: Leave out deeper events, in km.
        magnitude_type: As `--magnitude-type`.
        merge_duplicates: As `--merge-duplicates`.
        m0: The smallest magnitude. By default it is the estimated completeness.
        start: Where the window starts. The default is the first event.
        end: Where the window ends. The default is the last event.
    """

    simulated: (
        Literal["starts_unseeded", "starts_seeded", "baseline", "complete", "incomplete"] | None
    ) = None
    label: str | None = None
    box: tuple[Number, Number, Number, Number] | None = None
    region: PathText | None = None
    min_depth: Number | None = None
    max_depth: Number | None = None
    magnitude_type: str | list[str] = ""
    merge_duplicates: bool = False
    m0: Number | None = None
    start: Time | None = None
    end: Time | None = None

    @model_validator(mode="after")
    def _has_one_region(self) -> Self:
        if self.box and self.region:
            raise ValueError("give box or region, not both")
        return self


class Simulations(Section):
    """What all forecasts of a case study share.

    Attributes:
        m_max: As `etaslab forecast --m-max`.
        max_events: As `--max-events`.
        all_draws: As `--all-draws`.
    """

    m_max: Number | None = None
    max_events: Count | None = None
    all_draws: bool = False


class Forecast(Simulations):
    """The forecast from the end of the fit.

    Attributes:
        n_catalogs: As `etaslab forecast --catalogs`.
        days: As `--days`.
        horizons: As `--horizons`.
    """

    n_catalogs: Count | None = None
    days: Positive = 7
    horizons: list[Positive] = Field(default_factory=lambda: [1.0, 7.0, 30.0, 365.0])


class Daily(Simulations):
    """One-day forecasts, each from a new fit, and tested against the count that came.

    Attributes:
        first: When the first one starts.
        days: How many there are.
        n_catalogs: How many catalogs are simulated for each.
        ess: The effective sample size of each day's fit.
    """

    first: Time
    days: Count
    n_catalogs: Count = 1000
    ess: Count = 200


class CaseStudy(Section):
    """One fit of a real catalog, with its check and its forecast.

    Attributes:
        catalog: A name in `catalogs`.
        m0: The smallest magnitude. The default is the catalog's.
        start: Where the window starts. The default is the catalog's.
        end: Where the window ends. The default is the catalog's.
        history: Whether events before the start trigger.
        model: As `etaslab fit --model`.
        settings: The model's settings as `make_model` takes them, such as `{detection: auto}`,
            `{fixed: {p: 1.1}}` or `{parts: [my_parts.py:Name]}`.
        forcing: A file of rates that drive the background. It takes no `fdsn`, and of the ways to
            read it only those for times.
        method: As `--method`.
        priors: A set of priors, or a prior for each parameter.
        ess: As `--ess`.
        bins: The time bins for `linearized`. The default is the paper's.
        forecast: The forecast from the end of the fit.
        daily: One-day forecasts. By default none are made.
        scored_until: Score the fit from its end to this time, and test each span of the forecast
            that is over by then.
        tutorial_plots: With `linearized`, also draw the plots of ETAS.inlabru's tutorial.
    """

    catalog: Name
    m0: Number | None = None
    start: Time | None = None
    end: Time | None = None
    history: bool = True
    model: str = "etas"
    settings: Settings = Field(default_factory=dict)
    forcing: Source | None = None
    method: Literal["exact", "linearized", "mle"] = "exact"
    priors: dict[str, str] | PriorSet = "weak"
    ess: Count = 1000
    bins: Bins | None = None
    forecast: Forecast = Forecast()
    daily: Daily | None = None
    scored_until: Time | None = None
    tutorial_plots: bool = False

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        from etaslab.models.model import make_model
        from etaslab.models.presets import MODELS

        if self.model not in MODELS:
            raise ValueError(f"model must be one of {', '.join(MODELS)}")
        make_model(self.model, **self.settings)  # its refusals are ValueErrors
        given = self.forcing.model_dump(exclude_defaults=True) if self.forcing else {}
        if given.keys() - SERIES_KEYS:
            raise ValueError(f"forcing takes only {', '.join(sorted(SERIES_KEYS))}")
        if self.method != "linearized" and (self.tutorial_plots or self.bins):
            raise ValueError("bins and tutorial_plots need method: linearized")
        return self
