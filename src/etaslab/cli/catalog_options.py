"""The options that say which events a command works on."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Self

import typer

from etaslab.cli.output import report
from etaslab.cli.parsing import parse_numbers
from etaslab.errors import InputError
from etaslab.findings import note

if TYPE_CHECKING:
    from etaslab.catalog.catalog import Catalog
    from etaslab.catalog.region import Region
    from etaslab.catalog.series import RateSeries
    from etaslab.catalog.window import Window
    from etaslab.inference.result import Fit
    from etaslab.models.model import Model

BOX = "WEST,EAST,SOUTH,NORTH"
Span = tuple[str | None, str | None]


@dataclass(frozen=True, kw_only=True)
class TimeOptions:
    """These options say how to read the times of a catalog or of a series of rates."""

    date_order: Annotated[
        str | None,
        typer.Option(
            metavar="ORDER", help="Read dates like 01/02/03 in this order: dmy, mdy or ymd."
        ),
    ] = None
    time_unit: Annotated[
        str | None,
        typer.Option(
            metavar="UNIT",
            help="Read numeric times as days, hours, minutes, seconds, years, unix, unix-ms or "
            "excel. Beside a date they may be hhmmss or hhmm.",
        ),
    ] = None
    time_zone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE", help="Read local times in this zone, such as Asia/Tokyo or +09:00."
        ),
    ] = None

    def read_series(self, path: Path, like: "RateSeries | None" = None) -> "RateSeries":
        """Read a rate series. Options not given are those that the series `like` was read with."""
        from etaslab.catalog.read_series import read_series

        given = {field.name: getattr(self, field.name) for field in fields(TimeOptions)}
        earlier = like.reading if like else {}
        series = read_series(path, **{key: own or earlier.get(key) for key, own in given.items()})
        report(replace(each, sentence=f"{path.name}: {each.sentence}") for each in series.findings)
        return series


@dataclass(frozen=True, kw_only=True)
class ReadingOptions(TimeOptions):
    """These options say how to read a catalog file."""

    epoch: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Count the catalog's numeric times from this ISO date."),
    ] = None
    encoding: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Read text in this encoding, such as cp1251. By default it is detected.",
        ),
    ] = None
    columns: Annotated[
        str | None,
        typer.Option(
            metavar="ROLE=NAME,...",
            help="Say which column is which, as in time=origin,magnitude=ML.",
        ),
    ] = None
    table: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Read this sheet of a workbook, or this table of an R or CSEP file.",
        ),
    ] = None
    keep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="REASON",
            help="Keep rows that would be dropped for this reason: deleted, no-magnitude, "
            "non-earthquake, repeated-id, identical-row, or all.",
        ),
    ] = None
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Leave out and count rows that cannot be read.")
    ] = False

    def like(self, fit: "Fit") -> Self:
        """Keep the kinds of row that the fit's catalog kept, unless others are asked for."""
        return replace(self, keep=self.keep or list(fit.window.events.selection.keep))

    def read_file(
        self, path: Path, extra: tuple[str, ...] = (), span: Span = (None, None)
    ) -> "Catalog":
        """Read a catalog, and report what was dropped or chosen."""
        from etaslab.catalog.read import read_catalog
        from etaslab.catalog.readers.options import DROP_REASONS

        catalog = read_catalog(
            path,
            columns=_parse_columns(self.columns or ""),
            extra=extra,
            keep=[reason.strip() for item in self.keep or () for reason in item.split(",")],
            date_order=self.date_order,
            time_unit=self.time_unit,
            table=self.table,
            time_zone=self.time_zone,
            skip_bad_rows=self.skip_bad_rows,
            span=span,
            epoch=self.epoch,
            encoding=self.encoding,
        )
        if catalog.dropped:
            counts = ", ".join(f"{count:,} {reason}" for reason, count in catalog.dropped.items())
            remedy = " (see --keep)" if set(catalog.dropped) & set(DROP_REASONS) else ""
            report([note("rows-dropped", f"rows dropped: {counts}{remedy}")])
        report(catalog.findings)
        return catalog


@dataclass(frozen=True)
class CatalogOptions(ReadingOptions):
    """These options name a catalog file, how to read it, and which events to leave out."""

    catalog: Annotated[Path, typer.Argument(help="Read this catalog file, in any known format.")]
    min_depth: Annotated[
        float | None, typer.Option(help="Leave out events shallower than this, in km.")
    ] = None
    max_depth: Annotated[
        float | None, typer.Option(help="Leave out events deeper than this, in km.")
    ] = None
    up_to_magnitude: Annotated[
        float | None, typer.Option(help="Leave out events above this magnitude.")
    ] = None
    magnitude_type: Annotated[
        str,
        typer.Option(metavar="TYPE,...", help="Use only magnitudes of these types, such as ML,Mw."),
    ] = ""
    merge_duplicates: Annotated[
        bool,
        typer.Option(
            "--merge-duplicates", help="Keep one row of an earthquake that is listed twice."
        ),
    ] = False
    box: Annotated[
        str | None,
        typer.Option(
            metavar=BOX, help="Use the events in this box, in degrees. It may cross the date line."
        ),
    ] = None
    region: Annotated[
        Path | None,
        typer.Option(metavar="FILE.geojson", help="Use the events inside this file's polygons."),
    ] = None

    def read(
        self,
        *,
        cut_to_region: bool = True,
        extra: tuple[str, ...] = (),
        span: Span = (None, None),
    ) -> "Catalog":
        """Read the catalog and return the events that the options select.

        A model with a target region needs the events outside it, so does not `cut_to_region`.
        A bad row outside the `span` from start to end does not stop the reading.
        """
        from etaslab.catalog.selection import select_events

        region = self.build_region() if cut_to_region else None
        catalog = self.read_file(self.catalog, extra, span)
        selected = select_events(
            catalog,
            max_magnitude=self.up_to_magnitude,
            min_depth=self.min_depth,
            max_depth=self.max_depth,
            region=region,
            magnitude_type=self.magnitude_type,
            merge_duplicates=self.merge_duplicates,
        )
        report(selected.findings)
        if len(selected) < len(catalog):
            kept = f"the selection keeps {len(selected):,} of {len(catalog):,} events"
            report([note("selection", kept)])
        return selected

    def build_region(self) -> "Region | None":
        return parse_region(self.box, self.region)


def parse_region(box: str | None, file: Path | None) -> "Region | None":
    if box is None and file is None:
        return None
    from etaslab.catalog.region import Region

    if file is None:
        return Region.box(*parse_numbers(box or "", "--box", BOX))
    if box is not None:
        raise InputError("give --box or --region, not both")
    return Region.from_geojson(file)


def _parse_columns(text: str) -> dict[str, str]:
    columns = {}
    for item in filter(str.strip, text.split(",")):
        role, _, name = (part.strip() for part in item.partition("="))
        if not (role and name) or role in columns:
            raise InputError(
                f"--columns takes each role once, as in time=origin,magnitude=ML, not {text!r}"
            )
        columns[role] = name
    return columns


@dataclass(frozen=True)
class WindowOptions:
    """These options say which of a catalog's events are fitted."""

    m0: Annotated[
        float | None,
        typer.Option(
            help="Use events from this magnitude up. By default it is the magnitude from which the "
            "catalog seems complete."
        ),
    ] = None
    start: Annotated[
        str | None,
        typer.Option(
            metavar="T", help="Start at this day or ISO date. The default is the first event."
        ),
    ] = None
    end: Annotated[
        str | None,
        typer.Option(
            metavar="T", help="End at this day or ISO date. The default is the last event."
        ),
    ] = None
    history: Annotated[bool, typer.Option(help="Let events before the start trigger.")] = True

    @property
    def span(self) -> Span:
        return self.start, self.end

    def select(self, catalog: "Catalog", model: "Model") -> "Window":
        window = model.window_of(catalog, self.m0, self.start, self.end, self.history)
        report(window.events.findings)
        return window
