"""The `experiments` section of the config."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from etaslab.study.case_studies.config import Settings, Time
from etaslab.study.plumbing.config_types import Count, Name, Number, PathText, Positive, Section
from etaslab.study.synthetic.config import Bins, PriorSet

Amount = Annotated[Number, Field(ge=0)]
Levels = Annotated[list[Any] | dict[str, Any], Field(min_length=1)]


class Event(Section):
    """A large event that is put into every catalog.

    Attributes:
        time: Its day.
        magnitude: Its magnitude.
        longitude: In space, where it is. The default is the middle of the region.
        latitude: The same.
    """

    time: Time | None = None
    magnitude: Number | None = None
    longitude: Number | None = None
    latitude: Number | None = None


class ModelChoice(Section):
    """A model. Any further key is taken as one of its settings.

    Attributes:
        model: The model's name. A fit may say `same`, for the true model with its settings and map.
        settings: Settings as `make_model` takes them, such as `detection`, `taper`, `fixed`,
            `forcing` or `parts`. They may also stand beside `model`. In space, `box` is
            `[west, east, south, north]` and `region` a GeoJSON file, and a fit has the truth's.
    """

    model_config = ConfigDict(extra="allow")

    model: str = "etas"
    settings: Settings = Field(default_factory=dict)


class Simulate(ModelChoice):
    """The true process. What is left out comes from `simulation`, or from `from_fit`.

    Attributes:
        truth: The true parameters, by name.
        priors: Draw the true parameters anew for each catalog: from `paper`, from `tutorial`, or
            from a prior for each of some parameters.
        from_fit: A stored fit of any model. Its estimate, window, map, losses, history and large
            events are the truth. If it has dates, a time is a date, or days from its start.
        mainshocks: The events that are put in. Give `[]` for none.
        mainshock: Or changes to the one in `simulation`.
        m0: The smallest magnitude.
        b: The b-value.
        m_max: The largest magnitude of the other events.
        m_max_before: Their largest magnitude before the first mainshock.
        failing: The share of aftershocks that fail to occur, which lowers the productivity by as
            much. The true parameters that are judged stay those from before.
        failing_from: When they begin to fail. The default is always.
        start: The first day.
        end: The last day.
        max_events: A catalog with more events is drawn again, at most 50 times.
        stream: Names the random numbers. Designs with one name and truth share their catalogs. The
            default is the design's own name.
    """

    truth: dict[str, Number] = Field(default_factory=dict)
    priors: dict[str, str] | Literal["paper", "tutorial"] | None = None
    from_fit: PathText | None = None
    mainshocks: list[Event] | None = None
    mainshock: Event | None = None
    m0: Number | None = None
    b: Positive | None = None
    m_max: Number | None = None
    m_max_before: Number | None = None
    failing: Annotated[Amount, Field(le=1)] | None = None
    failing_from: Time | None = None
    start: Time | None = None
    end: Time | None = None
    max_events: Annotated[Count, Field(le=10_000_000)] | None = None
    stream: str | None = None


class Helmstetter(Section):
    """After each mainshock M, events under F M - G - H log10(days since) are lost.

    Attributes:
        G: A lower one loses more events.
        H: A higher one loses more at first, and recovers sooner.
        F: The factor on the mainshock's magnitude.
        mainshocks_above: Every event from this magnitude up hides others too. With neither this
            nor a mainshock, the largest event does.
    """

    G: Number = 3.8
    H: Positive = 1.0
    F: Positive = 1.0
    mainshocks_above: Number | None = None


class Observe(Section):
    """How events are lost and mismeasured. By default none are.

    Errors in magnitudes also lift events from under m0, which are simulated and trigger nothing.

    Attributes:
        helmstetter: The paper's loss after a mainshock.
        blind_time: The days for which each event hides smaller ones.
        coda: A blind time in days for an event of m0, which grows tenfold with every two units.
        steps: Pairs of a time and the magnitude of completeness from then on.
        rounding: The step to which magnitudes are rounded, all but the mainshocks'.
        noise: The standard deviation of random errors in magnitudes, all but the mainshocks'.
        shift: What is added to every magnitude.
        shift_from: When that shift begins, as when a network changes. The default is always.
        mainshock_error: What is added to each mainshock's magnitude.
        time_rounding: The step in days to which times are rounded down.
        place_error: The standard deviation of the error in each coordinate, in km.
    """

    helmstetter: Helmstetter | None = None
    blind_time: Amount | None = None
    coda: Amount | None = None
    steps: list[tuple[Time, Number]] | None = None
    rounding: Annotated[Amount, Field(le=1)] | None = None
    noise: Annotated[Amount, Field(le=0.5)] | None = None
    shift: Annotated[Number, Field(ge=-2, le=2)] | None = None
    shift_from: Time | None = None
    mainshock_error: Number | None = None
    time_rounding: Amount | None = None
    place_error: Amount | None = None


class Crop(Section):
    """Which of the observed events are fitted. By default all are.

    Attributes:
        start: Where the window starts.
        end: Where it ends.
        m0: The smallest magnitude. The truth is restated for the events from there up.
        history: Whether the events before the start trigger, or for how many days before it.
    """

    start: Time | None = None
    end: Time | None = None
    m0: Number | None = None
    history: Annotated[bool, Field(strict=True)] | Amount = True


class FitChoice(ModelChoice):
    """One way to fit each catalog.

    Attributes:
        method: As `etaslab fit --method`.
        priors: A set of priors, or a prior for each parameter.
        ess: As `--ess`.
        resample: As in `etaslab.fit`.
        initial: Starting values, by name.
        bins: The time bins for `linearized`. The default is the paper's.
        linearization: For `linearized`, any of `max_step`, `tolerance` and `max_iterations`.
    """

    method: Literal["exact", "linearized", "mle"] | None = None
    priors: dict[str, str] | PriorSet | PathText = "weak"
    ess: Count = 1000
    resample: bool = False
    initial: dict[str, Number] | None = None
    bins: Bins | None = None
    linearization: dict[Literal["max_step", "tolerance", "max_iterations"], Count | Positive] = (
        Field(default_factory=dict)
    )


class JudgedForecast(Section):
    """A forecast from each fit's end, which is set against futures of the true process.

    Attributes:
        days: Its length.
        n_catalogs: How many futures the forecast has, and as many the truth.
        after_mainshock: Also forecast after a new large event at the fit's end.
    """

    days: Positive = 30.0
    n_catalogs: Annotated[Count, Field(ge=10, le=100_000)] = 200
    after_mainshock: bool = False


class Judge(Section):
    """What is judged besides the parameters, the b-value and the branching ratio.

    Attributes:
        magnitude: That of the large event whose aftershocks are judged. The default is the largest
            mainshock's, or with none that of the one in `simulation`.
        forecast: A forecast. By default none is made.
        measures: Functions of your own, as `FILE.py:name`. Each takes a fit's rows as a DataFrame,
            the fit, and what was simulated, and returns the rows with any more.
    """

    magnitude: Number | None = None
    forecast: JudgedForecast | None = None
    measures: list[str] = Field(default_factory=list)


class Design(Section):
    """A synthetic experiment: simulate, observe, crop and fit, in every cell of a grid.

    Attributes:
        replicates: How many catalogs each cell has.
        simulate: The true process.
        observe: How events are lost and mismeasured.
        crop: Which events are fitted.
        fits: The ways to fit, by name. The default is one, by `mle`.
        judge: What else is judged.
        vary: Levels for any of those settings, by a dotted key such as `simulate.truth.K`. Every
            combination is a cell. Give a list, or name each level, as in
            `{none: {}, slow: {coda: 0.01}}`.
    """

    replicates: Count = 100
    simulate: Simulate = Simulate()
    observe: Observe = Observe()
    crop: Crop = Crop()
    fits: Annotated[dict[Name, FitChoice], Field(min_length=1)] = Field(
        default={"mle": FitChoice(method="mle")}
    )
    judge: Judge = Judge()
    vary: Annotated[dict[str, Levels], Field(default_factory=dict)]
