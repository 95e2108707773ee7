"""Writing catalogs."""

from pathlib import Path

import pandas as pd

from etaslab.catalog.catalog import Catalog, origin_to_json
from etaslab.catalog.dates import iso_dates
from etaslab.files import PathLike, write_text
from etaslab.tables import to_json, write_table


def catalog_table(catalog: Catalog) -> pd.DataFrame:
    """Return a row for each event: its time (days or an ISO date), magnitude and other columns."""
    time = iso_dates(catalog.time) if catalog.dated else catalog.time
    magnitude = {"magnitude": catalog.magnitude} if catalog.has_magnitudes else {}
    return pd.DataFrame({"time": time, **magnitude, **catalog.columns})


def write_catalog(catalog: Catalog, path: PathLike) -> None:
    """Write a catalog as a CSV file that `read_catalog` reads back, and return nothing.

    Args:
        catalog: The events. Times are written as ISO dates in UTC if it is dated, or else in days.
        path: The file to create or replace. It is written whole or not at all.
    """
    write_table(catalog_table(Catalog.of(catalog)), path)


def write_with_origin(catalog: Catalog, path: PathLike) -> None:
    """Write a catalog for a later job, with its findings and selection in a JSON file beside it."""
    write_text(Path(path).with_suffix(".json"), to_json(origin_to_json(catalog)))
    write_catalog(catalog, path)
