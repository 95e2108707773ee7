"""The Southern California Seismic Network's listing, whose degrees and minutes touch."""

import re
from pathlib import Path

from etaslab.catalog.readers.unpack import SCSN_ROW, plain_lines

HEADER = "year,month,day,hour,minute,second,latitude,longitude,magnitude,depth,evid"


def export_listing(path: Path, target: Path) -> None:
    """Write the listing as CSV with its lines in their places, so that a bad row can be named."""
    has_header = False
    with target.open("w", encoding="utf-8") as text:
        for line in plain_lines(path):
            row = re.match(SCSN_ROW, line)
            if not has_header and (row or line.startswith("#YYY")):
                text.write(f"{HEADER}\n")
                has_header = True
                if not row:
                    continue
            if row:
                text.write(_as_csv(row))
            else:
                text.write(line if re.match(r"\d{4} ", line) else "#\n")


def _as_csv(row: re.Match[str]) -> str:
    *time, north, north_minutes, east, east_minutes, magnitude, depth, rest = row.groups()
    place = [_decimal_degrees(north, north_minutes), _decimal_degrees(east, east_minutes)]
    counts_and_id = rest.split()  # the phases, the residual and the event's id
    event_id = counts_and_id[2] if len(counts_and_id) > 2 else ""
    return ",".join([*time, *place, magnitude, depth, event_id]) + "\n"


def _decimal_degrees(degrees: str, minutes: str) -> str:
    sign = "-" if degrees.startswith("-") else ""
    return f"{sign}{abs(int(degrees)) + float(minutes) / 60:.6f}"
