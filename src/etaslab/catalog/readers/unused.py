"""Asking about the columns that were not used, where the catalog may be wrong without them."""

import re
from difflib import SequenceMatcher
from itertools import pairwise

from etaslab.catalog.readers.appearance import CLOCK_ENDS, Column
from etaslab.catalog.readers.clocks import resembles_clock
from etaslab.catalog.readers.columns import ABSENT, LOCAL
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.vocabulary import CALENDAR, NAMES, simplify
from etaslab.errors import InputError
from etaslab.findings import serious, warning

LEAST_LIKENESS = 0.75  # of a heading to a known one, as the share of their letters in common
NO_DEGREES = re.compile(r"(?i)dist|azim|gap|err|strike|dip|rake|[\W_]k?m\b")
PARTNERS = {"latitude": "longitude", "longitude": "latitude"}


def check_clock(table: Table) -> None:
    """Stop if a date's hour or minute would be lost, and warn if its second may be."""
    if "time" in table.named:
        return
    if "hour" not in table:
        _check_for_whole_clock(table)
    found = _unrecognised_parts(table)
    for needed, given in pairwise(CLOCK_ENDS):
        if needed not in table and needed not in table.named and _is_clock_part(table, given):
            _refuse_half(table, given, needed, found)
    likely = {part: column for part, column in found.items() if column.resembles(part)}
    if not likely:
        return
    listed = " and ".join(f"{column.shown} the {part}" for part, column in found.items())
    sentence = f"by their values, the unused columns would make {listed}"
    remedy = (
        f"if so give {table.remedy(**found)}, and if not "
        f"{table.remedy(**dict.fromkeys(found, ABSENT))}"
    )
    question = serious("unused-clock", sentence, remedy)
    if "minute" in likely:
        raise InputError(str(question))
    table.warnings.append(question)


def check_date_goes_with_clock(table: Table) -> None:
    """Warn if a clock in UTC is joined to a date that may belong to an unused local clock."""
    in_utc = [bool(re.search("(?i)utc|gmt", table.headings.get(r, ""))) for r in ("time", "date")]
    other = next((column for column in table.unused if column.holds_clocks), None)
    if other and "date" in table and in_utc == [True, False] and "time" not in table.named:
        remedy = (
            f"if they go with {other.shown}, give {table.remedy(time=other)} and name that clock's "
            "zone with --time-zone"
        )
        sentence = "the dates are taken to be in UTC, as the clock is"
        table.warnings.append(warning("local-times", sentence, remedy))


def check_coordinates(table: Table) -> None:
    """Stop at a latitude with no longitude or the reverse, and warn if both may be unused."""
    for given, needed in PARTNERS.items():
        if given in table and needed not in table and needed not in table.named:
            _ask_for_partner(table, given, needed)
    is_settled = any(role in table or role in table.named for role in (*PARTNERS, *LOCAL))
    if not is_settled and (pair := _unrecognised_coordinates(table)):
        sentence = (
            f"the events have no places, but {pair['latitude'].shown} and "
            f"{pair['longitude'].shown} may hold them"
        )
        remedy = f"if they are degrees north and east, give {table.remedy(**pair)}"
        table.warnings.append(warning("unused-places", sentence, remedy))


def how_to_name_dates(table: Table) -> str:
    if dates := unused_dates(table):
        return f"give {table.remedy(date=dates)}"
    if table.unused:
        return "name the columns with --columns date=NAME, or year=NAME,month=NAME,day=NAME"
    return "it has no other column that could hold the date"


def unused_dates(table: Table) -> Column | None:
    return next((column for column in table.unused if column.holds_dates), None)


def _ask_for_partner(table: Table, given: str, needed: str) -> None:
    if not any(each.holds_figures for each in table.unused):
        sentence = (
            f"there is a {given} but no column that could be the {needed}, so the events have no "
            "places"
        )
        remedy = f"{table.remedy(**{given: ABSENT})} leaves it out"
        table.warnings.append(warning("unused-places", sentence, remedy))
        return
    beside = [table.unused_at(table.positions[given] + step) for step in (1, -1)]
    by_values = next((each for each in beside if each and each.resembles_degrees), None)
    partner = _nearest_heading(table, needed) or by_values
    _refuse_half(table, given, needed, {needed: partner} if partner else {})


def _refuse_half(table: Table, given: str, needed: str, found: dict[str, Column]) -> None:
    problem = (
        f"column {table.column(given).shown} is the {given}, but none is known as the {needed}"
    )
    without = f"{table.remedy(**{given: ABSENT})} reads the file without either"
    if needed in found:
        guess = f"if that is {found[needed].shown}, give {table.remedy(**found)}"
        raise InputError(f"{problem}; {guess}; {without}")
    raise InputError(f"{problem}; name it with --columns {needed}=NAME; {without}")


def _check_for_whole_clock(table: Table) -> None:
    for column in table.unused:
        if column.holds_clocks or resembles_clock(column.numbers):
            # Naming the time would otherwise take its role from dates that are headed `time`.
            is_headed_time = simplify(table.headings.get("date", "")) in NAMES["time"]
            date = {"date": table.column("date")} if is_headed_time else {}
            raise InputError(
                f"column {column.shown} seems to hold the time of day; give "
                f"{table.remedy(**date, time=column)}, or {table.remedy(**date, time=ABSENT)} to "
                "use the dates alone"
            )


def _is_clock_part(table: Table, part: str) -> bool:
    """Tell a minute or a second from a standard error `se`, or from seconds since midnight."""
    if part not in table or not table.column(part).could_be(part):
        return False
    is_spelt = simplify(table.headings[part]).startswith(("minut", "sec", "seg", "sek"))
    return is_spelt or 0 < table.positions[part] - _end_of_date(table) <= len(CLOCK_ENDS)


def _unrecognised_parts(table: Table) -> dict[str, Column]:
    """Return the unused columns that could be the clock's parts, by their headings or order."""
    found: dict[str, Column] = {}
    position = _end_of_date(table)
    for part in CLOCK_ENDS:
        if part in table:
            position = table.positions[part]
            continue
        candidates = (_nearest_heading(table, part), table.unused_at(position + 1))
        column = next((each for each in candidates if each and each.could_be(part)), None)
        if part in table.named or column is None or column in found.values():
            break
        found[part], position = column, column.position
    return found


def _end_of_date(table: Table) -> int:
    roles = ("date", "year", "month", "day", "day_of_year")
    return max(table.positions[role] for role in roles if role in table)


def _unrecognised_coordinates(table: Table) -> dict[str, Column]:
    candidates = (each for each in table.unused if not NO_DEGREES.search(each.heading))
    for first, second in pairwise(candidates):
        if second.position == first.position + 1 and first.resembles_degrees:
            is_east_first = not first.lies_within(-90, 90) or simplify(first.heading) == "x"
            is_east_first |= first == _nearest_heading(table, "longitude")
            north, east = (second, first) if is_east_first else (first, second)
            if second.resembles_degrees and north.lies_within(-90, 90):
                return {"latitude": north, "longitude": east}
    return {}


def _nearest_heading(table: Table, role: str) -> Column | None:
    """Return the unused column of numbers whose heading is most like one for `role`, if any is."""
    known = [word for word in (NAMES | CALENDAR)[role] if len(word) > 2]

    def likeness(column: Column) -> float:
        key = simplify(column.heading)
        return max(SequenceMatcher(None, key, word).ratio() for word in known)

    nearest = max((each for each in table.unused if len(each.numbers)), key=likeness, default=None)
    return nearest if nearest and likeness(nearest) >= LEAST_LIKENESS else None
