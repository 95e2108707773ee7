"""Jobs that fetch a real catalog, and read it into the study's own form."""

from collections.abc import Mapping
from typing import Any

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.completeness import choose_m0
from etaslab.catalog.dates import Instant
from etaslab.catalog.download import download_file, verify_checksum
from etaslab.catalog.read import read_catalog, read_written
from etaslab.catalog.read_series import read_series
from etaslab.catalog.selection import select_events
from etaslab.catalog.series import RateSeries
from etaslab.catalog.window import Window, select_window
from etaslab.catalog.write import write_with_origin
from etaslab.errors import InputError


def download(path: str, url: str | None, checksum: str, fdsn: Mapping[str, Any]) -> None:
    from etaslab.catalog.fdsn import download_events

    try:
        if url:
            download_file(url, checksum, path)
        else:
            print(f"{download_events(fdsn['service'], fdsn['query'], path):,} events")
    except InputError as error:
        raise InputError(f"{error}\nA copy in data_folder would be used instead") from error


def read_source(path: str, checksum: str | None = None, **options: Any) -> Catalog:
    if checksum:
        verify_checksum(path, checksum, path)
    return read_catalog(path, **options)


def read_forcing(path: str, checksum: str | None = None, **options: Any) -> RateSeries:
    if checksum:
        verify_checksum(path, checksum, path)
    series = read_series(path, **options)
    print(*series.findings, sep="\n")
    return series


def provide_catalog(path: str, file: Mapping[str, Any], selection: Mapping[str, Any]) -> None:
    """Write the selected events of a source, at all times and magnitudes."""
    from etaslab.catalog.region import Region

    catalog, region = read_source(**file), None
    if selection["box"]:
        region = Region.box(*selection["box"])
    elif selection["region"]:
        region = Region.from_geojson(selection["region"])
    limits = {key: value for key, value in selection.items() if key not in ("box", "region")}
    selected = select_events(catalog, region=region, **limits)
    print(f"{len(selected):,} of {len(catalog):,} events; dropped: {dict(catalog.dropped)}")
    print(*selected.findings, sep="\n")
    write_with_origin(selected, path)


def named_window(
    label: str, path: str, m0: float | None, start: Instant | None, end: Instant | None
) -> tuple[str, Window]:
    """Says what cut-off was chosen, or that the given one is below completeness."""
    catalog = read_written(path)
    if catalog.has_magnitudes:
        cutoff = choose_m0(catalog, m0)
        m0 = cutoff.m0
        for finding in cutoff.findings:
            print(finding)
    return label, select_window(catalog, m0, start, end)
