"""Columns that complete another, such as AM or PM beside a clock. Their values tell them."""

import re
from collections.abc import Collection, Sequence

from etaslab.catalog.readers.appearance import Column
from etaslab.catalog.readers.vocabulary import HEMISPHERES, simplify

SIDES = {name: "(?i)" + "|".join(ahead | back) for name, (ahead, back) in HEMISPHERES.items()}
COORDINATE_PARTS = ("minutes", "seconds", "side")
COMPANIONS = (
    "am_pm",
    "time_zone",
    *(f"{coordinate}_{part}" for coordinate in SIDES for part in COORDINATE_PARTS),
)
ZONE_HEADING = re.compile(
    r"tz|(utc|gmt|tz)offset|offsetfromutc|.*timezone|zonahoraria|zeitzone|时区"
)
# AM, SA and IST are also the codes of networks, states and agencies.
CODE_HEADING = re.compile(r"^(net|sta|agen|auth|source|src|country|region)")
LARGEST_OFFSET = 14  # hours


def with_companions(
    roles: dict[str, int], columns: Sequence[Column], named: Collection[str]
) -> dict[str, int]:
    """Return `roles` with those that the columns' values show, except for the `named` roles."""
    if "time" not in named and "hour" not in named:
        roles = _time_as_date(_time_as_hour(roles, columns), columns, named)
    free = {each.position: each for each in columns if each.position not in roles.values()}
    found = _of_the_clock(roles, columns, free) | _of_coordinates(roles, columns, free)
    return roles | {role: position for role, position in found.items() if role not in named}


def _time_as_hour(roles: dict[str, int], columns: Sequence[Column]) -> dict[str, int]:
    """Many languages have one word for the time and the hour. Before minutes it is the hour."""
    if "time" not in roles or "hour" in roles or roles.keys().isdisjoint({"date", "year"}):
        return roles
    time, *later = columns[roles["time"] :]
    if not (later and time.could_be("hour") and later[0].could_be("minute")):
        return roles
    is_free = later[0].position not in roles.values()
    if roles.get("minute") == later[0].position or (is_free and later[0].resembles("minute")):
        return _renamed(roles, "time", "hour")
    return roles


def _time_as_date(
    roles: dict[str, int], columns: Sequence[Column], named: Collection[str]
) -> dict[str, int]:
    """A column headed `time` that holds dates alone is the date, and its clock may be elsewhere."""
    if "time" not in roles or "date" in named or not roles.keys().isdisjoint({"date", "year"}):
        return roles
    time = columns[roles["time"]]
    is_date = time.holds(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}([ T]00:00:00)?") and time.holds_dates
    return _renamed(roles, "time", "date") if is_date else roles


def _renamed(roles: dict[str, int], old: str, new: str) -> dict[str, int]:
    return {new if role == old else role: position for role, position in roles.items()}


def _of_the_clock(
    roles: dict[str, int], columns: Sequence[Column], free: dict[int, Column]
) -> dict[str, int]:
    clock = [roles[role] for role in ("date", "time", "hour", "minute", "second") if role in roles]
    is_utc = any(re.search("utc|gmt", columns[i].heading.lower()) for i in clock)
    found: dict[str, int] = {}
    for position, column in free.items():
        key = simplify(column.heading)
        if CODE_HEADING.search(key) or not column.cells:
            continue
        is_beside = any(abs(position - other) == 1 for other in (*clock, *found.values()))
        is_half_day = column.holds_half_days and (is_beside or len(set(column.cells)) > 1)
        if (is_half_day or key == "ampm") and _has_12_hours(roles, columns):
            found.setdefault("am_pm", position)
        is_code = column.holds_zone_codes and (is_beside or key.startswith("zon"))
        is_headed = ZONE_HEADING.fullmatch(key) and _may_name_zones(column)
        if not is_utc and (column.holds_zones or is_code or is_headed):
            found.setdefault("time_zone", position)
    return found


def _has_12_hours(roles: dict[str, int], columns: Sequence[Column]) -> bool:
    if "hour" in roles:
        return columns[roles["hour"]].lies_within(0, 12)
    clock = columns[roles.get("time", roles.get("date", 0))]
    hours = [found[1] for cell in clock.cells if (found := re.search(r"(\d\d?):\d\d", cell))]
    return max(map(int, hours)) <= 12 if hours else clock.lies_within(0, 130_000)


def _may_name_zones(column: Column) -> bool:
    """Larger numbers are the minutes by which the epicentre's own clock differs, as the USGS's."""
    in_hours = column.lies_within(-LARGEST_OFFSET, LARGEST_OFFSET)
    return in_hours or any(re.search(r"[^\W\d]|:|^[-+]0\d{3}$", cell) for cell in column.cells)


def _of_coordinates(
    roles: dict[str, int], columns: Sequence[Column], free: dict[int, Column]
) -> dict[str, int]:
    """One column beside a coordinate may be anything, so each coordinate must have its like."""
    if not SIDES.keys() <= roles.keys():
        return {}
    beside = {name: _parts_of(name, columns[roles[name]], free) for name in SIDES}
    in_both = beside["latitude"].keys() & beside["longitude"].keys()
    return {f"{name}_{part}": beside[name][part] for name in SIDES for part in sorted(in_both)}


def _parts_of(coordinate: str, degrees: Column, free: dict[int, Column]) -> dict[str, int]:
    """Find the minutes, seconds and hemisphere after a coordinate. The last may stand before."""
    found, last, position = {}, degrees, degrees.position + 1
    while column := free.get(position):
        part = "seconds" if "minutes" in found else "minutes"
        if "side" not in found and column.holds(SIDES[coordinate]):
            found["side"] = position
        elif part not in found and last.is_whole and _is_sixtieths(column, part):
            found[part], last = position, column
        else:
            break
        position += 1
    before = free.get(degrees.position - 1)
    if before and before.holds(SIDES[coordinate]):
        found.setdefault("side", before.position)
    return found


def _is_sixtieths(column: Column, part: str) -> bool:
    is_error = re.search("(?i)err|unc|sig|std", column.heading)
    is_named = part == "minutes" or re.search(r"(?i)se[cgk]|[\W_]s\b|\"", column.heading)
    return column.lies_within(0, 60) and bool(is_named) and not is_error
