"""ObsPy catalogs, and the formats that are read through ObsPy: NDK and Nordic."""

import io
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from etaslab.catalog.readers.quakeml import COLUMNS
from etaslab.catalog.readers.unpack import plain_lines
from etaslab.errors import InputError

NDK_LINES = 5


def read_through_obspy(path: Path, name: str) -> pd.DataFrame:
    """An event that ObsPy cannot read gets its first line for a time, so is a bad row."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the records that become bad rows
        try:
            from obspy.io.ndk.core import _read_ndk
            from obspy.io.nordic.core import read_nordic
        except ImportError as error:
            raise InputError(
                f"it is in the {name} format, which is read through ObsPy; install etaslab's extra "
                "`obspy`, with `./run --with obspy ...` in a clone or else `pip install obspy`"
            ) from error
        read, records = (
            (_read_ndk, _ndk_records) if name == "NDK" else (read_nordic, _nordic_records)
        )
        rows = []
        for record in records(plain_lines(path)):
            try:
                rows.append((None, *_row(read(io.StringIO("".join(record)))[0])[1:]))
            except Exception:  # ObsPy raises many kinds
                rows.append((None, None, None, f"[{record[0].strip()}]", *[None] * 5))
    frame = pd.DataFrame(rows, columns=COLUMNS)
    if name == "NDK":
        frame.attrs["notes"] = ["times and places are the centroids, and magnitudes are Mw"]
    return frame


def _ndk_records(lines: Iterable[str]) -> Iterator[list[str]]:
    filled = [line for line in lines if line.strip()]
    return (filled[first : first + NDK_LINES] for first in range(0, len(filled), NDK_LINES))


def _nordic_records(lines: Iterable[str]) -> Iterator[list[str]]:
    """Each event's hypocentre lines. Its picks are slow to read, and often break the rules."""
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
    """Each event's preferred origin and magnitude, or its first where none is preferred."""
    return pd.DataFrame([_row(event) for event in catalog], columns=COLUMNS)


def _row(event: Any) -> tuple[Any, ...]:
    origin = _preferred(event.origins, event.preferred_origin_id)
    magnitude = _preferred(event.magnitudes, event.preferred_magnitude_id)
    time = getattr(origin, "time", None)
    return (
        str(event.resource_id),
        event.event_type,
        getattr(origin, "evaluation_status", None),
        None if time is None else str(time),
        *(getattr(origin, name, None) for name in ("longitude", "latitude", "depth")),
        *(getattr(magnitude, name, None) for name in ("mag", "magnitude_type")),
    )


def _preferred(offered: list[Any], wanted: Any) -> Any:
    return min(offered, key=lambda item: str(item.resource_id) != str(wanted), default=None)
