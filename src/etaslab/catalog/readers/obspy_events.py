"""ObsPy catalogs, and the formats that are read through ObsPy."""

import io
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from etaslab.catalog.readers.other_formats import EXPORT
from etaslab.catalog.readers.quakeml import COLUMNS
from etaslab.catalog.readers.unpack import plain_lines
from etaslab.errors import InputError

NDK_LINES = 5
WHOLE_FILES = ("GSE2", "SCML", "NLLOC_HYP", "CMTSOLUTION", "HYPODDPHA")  # as ObsPy names them


def read_through_obspy(path: Path, name: str) -> pd.DataFrame:
    """Return a row for each event of a bulletin, whose format `name` gives."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the records that become bad rows
        try:
            from obspy import read_events
            from obspy.io.ndk.core import _read_ndk
            from obspy.io.nordic.core import read_nordic
        except ImportError as error:
            raise InputError(
                f"it is in the {name} format, which is read through ObsPy; install etaslab's extra "
                "`obspy`, with `./run --with obspy ...` in a clone or else `pip install obspy`"
            ) from error
        if name in WHOLE_FILES:
            try:
                return read_obspy(read_events(path, name)).assign(event_id=None)
            except Exception as error:
                problem = f"it is a bulletin in the {name} format that ObsPy cannot read"
                raise InputError(f"{problem} ({error!s}); {EXPORT}") from error
        read = _read_ndk if name == "NDK" else read_nordic
        records = _ndk_records if name == "NDK" else _nordic_records
        rows = []
        for record in records(plain_lines(path)):
            try:
                event = read(io.StringIO("".join(record)))[0]
                rows.append(_row(event) | {"event_id": None})  # ObsPy makes its ids up
            except Exception:  # ObsPy raises many kinds
                rows.append({"time": f"[{record[0].strip()}]"})  # to be reported as a bad row
    frame = pd.DataFrame(rows, columns=COLUMNS)
    if name == "NDK":
        frame.attrs["notes"] = ["times and places are the centroids, and magnitudes are Mw"]
    return frame


def _ndk_records(lines: Iterable[str]) -> Iterator[list[str]]:
    filled = [line for line in lines if line.strip()]
    return (filled[first : first + NDK_LINES] for first in range(0, len(filled), NDK_LINES))


def _nordic_records(lines: Iterable[str]) -> Iterator[list[str]]:
    """Return each event's hypocentre lines, without the picks, which are slow and often faulty."""
    blocks: list[list[str]] = [[]]
    is_compact = True  # a file of nothing but hypocentre lines has one for each event
    for line in (line.rstrip("\n").ljust(80) for line in lines if "#" not in line[:2]):
        if not line.strip():
            blocks.append([])
        elif not blocks[-1] or line[79] in "1H":
            blocks[-1].append(f"{line[:79]}{line[79] if blocks[-1] else 1}\n")
        else:
            is_compact = False
    blocks = [block for block in blocks if block]
    return ([line] for line in blocks[0]) if is_compact and len(blocks) == 1 else iter(blocks)


def read_obspy(catalog: Iterable[Any]) -> pd.DataFrame:
    """Return each event's preferred origin and magnitude, or its first if none is preferred."""
    return pd.DataFrame([_row(event) for event in catalog], columns=COLUMNS)


def _row(event: Any) -> dict[str, Any]:
    origin = _preferred(event.origins, event.preferred_origin_id)
    magnitude = _preferred(event.magnitudes, event.preferred_magnitude_id)
    time = getattr(origin, "time", None)
    return {
        "event_id": str(event.resource_id),
        "event_type": event.event_type,
        "status": getattr(origin, "evaluation_status", None),
        "time": None if time is None else str(time),
        "longitude": getattr(origin, "longitude", None),
        "latitude": getattr(origin, "latitude", None),
        "depth (m)": getattr(origin, "depth", None),
        "magnitude": getattr(magnitude, "mag", None),
        "magnitude_type": getattr(magnitude, "magnitude_type", None),
    }


def _preferred(offered: list[Any], wanted: Any) -> Any:
    return min(offered, key=lambda item: str(item.resource_id) != str(wanted), default=None)
