"""Deciding which column plays which role."""

import re
from collections.abc import Mapping, Sequence

from etaslab.catalog.readers import vocabulary
from etaslab.catalog.readers.appearance import Column
from etaslab.catalog.readers.companions import COMPANIONS, with_companions
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.vocabulary import CALENDAR, NAMES, simplify
from etaslab.errors import InputError

LOCAL = ("x", "y", "x_m", "y_m", "x_km", "y_km")
ROLES = ("magnitude", *NAMES, *CALENDAR, "elevation", *LOCAL, *COMPANIONS)
TIME_ROLES = ("time", "date", "day_of_year", *CALENDAR)
PARTS = {"date": {"year", "month", "day", "day_of_year"}, "time": {"hour", "minute", "second"}}
ABSENT = "none"
# Other scales would be misleading as roles: mc is the completeness, and ms milliseconds.
SCALES_AS_ROLES = ("mw", "ml", "mb")


class MissingColumn(InputError):
    """No heading names a time, or no heading is the one that the user asked for."""


def recognise(names: Sequence[str], has_year: bool = False) -> dict[str, int]:
    """Return the position of each role whose heading is known. The first magnitude is taken."""
    keys = [simplify(name) for name in names]
    roles = _calendar(keys)
    if not (has_year or "year" in roles):  # `m` and `d` may then be anything
        roles = {part: i for part, i in roles.items() if part not in ("month", "day")}
    for role, known in NAMES.items():
        if matches := [i for name in known for i, key in enumerate(keys) if key == name]:
            in_utc = [i for i in matches if vocabulary.unit_of(names[i]) in ("utc", "gmt")]
            roles[role] = (in_utc or matches)[0]
    if magnitudes := _magnitudes(keys, roles):
        roles["magnitude"] = magnitudes[0]
    return roles


def assign_roles(columns: Sequence[Column], options: ReadOptions) -> dict[str, int]:
    """Return each role's column: the one that the user names, or else the one recognised."""
    names = [column.heading for column in columns]
    named = named_roles(options)
    if "elevation" in named:  # which is read as a depth, and then changes its sign
        named["depth"] = named.pop("elevation")
    chosen = {
        role: _locate(names, name, "--columns") for role, name in named.items() if name != ABSENT
    }
    overruled = _overruled(named)
    found = recognise(names, has_year="year" in chosen)
    roles = {r: i for r, i in found.items() if r not in overruled and i not in chosen.values()}
    roles |= chosen
    if not has_time(roles):
        raise MissingColumn(_why_no_time(columns, roles, named))
    roles = with_companions(roles, columns, named)
    extra = {name: _locate(names, name, "as asked") for name in options.extra if name not in roles}
    if "magnitude" not in named:
        _check_magnitude(columns, roles, set(extra.values()))
    return roles | extra


def has_time(roles: dict[str, int]) -> bool:
    return not roles.keys().isdisjoint({"time", "date", "year"})


def find_column(names: Sequence[str], wanted: str | int) -> int | None:
    """Return the position of a column given by its heading, however spelt, or number from 1."""
    text = str(wanted).strip()
    for form in (str.strip, str.casefold, simplify):
        forms = [form(name.strip()) for name in names]
        if form(text) in forms:
            return forms.index(form(text))
    return int(text) - 1 if text.isdecimal() and 1 <= int(text) <= len(names) else None


def option_name(names: Sequence[str], position: int) -> str:
    """Return what to type for a column in `--columns`: its heading if plain, or its number."""
    name = names[position].strip()
    is_plain = re.fullmatch(r"[\w.]+", name) and find_column(names, name) == position
    return name if is_plain else str(position + 1)


def repeats_magnitudes(names: Sequence[str]) -> bool:
    """Tell whether rows end in any number of `AUTHOR,TYPE,MAG` groups, as the ISC's do."""
    return [simplify(name) for name in names[-3:]] == ["author", "type", "mag"]


def named_roles(options: ReadOptions) -> dict[str, str | int]:
    """Return the user's `--columns` by role. A role may be given by a usual heading, as `lon`."""
    named = {}
    for word, name in options.columns.items():
        role = word if word in ROLES else next(iter(recognise([word])), None)
        key = simplify(word)
        is_scale = vocabulary.MAGNITUDE_SCALE.fullmatch(key) and "mag" not in key
        if role is None or (is_scale and key not in SCALES_AS_ROLES):
            raise InputError(f"--columns has no role {word!r}; the roles are {', '.join(ROLES)}")
        if role in named:
            raise InputError(f"--columns names the {role} twice")
        named[role] = name
    return named


def columns_option(
    columns: Sequence[Column], named: Mapping[str, str | int], more: Mapping[str, Column | str]
) -> str:
    """Return the whole `--columns` option to give, with `more` roles than are `named` so far."""
    names = [column.heading for column in columns]

    def to_type(column: Column | str | int) -> str:
        position = column.position if isinstance(column, Column) else find_column(names, column)
        return ABSENT if position is None else option_name(names, position)

    return "--columns " + ",".join(f"{r}={to_type(c)}" for r, c in {**named, **more}.items())


def _overruled(named: Mapping[str, str | int]) -> set[str]:
    """Return the roles that are not to be recognised, because of what the user has named."""
    chosen = {role for role, name in named.items() if name != ABSENT}
    absent = named.keys() - chosen
    overruled = set(named)
    for whole, parts in PARTS.items():
        if whole in chosen:
            overruled |= parts
        if parts & chosen:
            overruled.add(whole)
    if absent & {"latitude", "longitude"} or chosen & set(LOCAL):
        overruled |= {"latitude", "longitude"}
    if absent & {"hour", "minute"}:
        overruled |= {"minute", "second"}
    return overruled


def _why_no_time(
    columns: Sequence[Column], roles: dict[str, int], named: Mapping[str, str | int]
) -> str:
    names = [column.heading for column in columns]
    free = [column for column in columns if column.position not in roles.values()]
    keys = set(map(simplify, names))
    problem = f"no time column is recognised among {_listed(names)}"
    has_days = all(part in roles or keys & set(CALENDAR[part]) for part in ("month", "day"))
    free.sort(key=lambda each: "utc" not in each.heading.lower())
    likely = [("time", each) for each in free if each.holds_instants]
    likely += [("date", each) for each in free if each.holds_dates]
    likely += [("year", each) for each in free if has_days and each.lies_within(1000, 2700)]
    if likely:
        role, column = likely[0]
        option = columns_option(columns, named, {role: column})
        return f"{problem}; if {column.shown} is the {role}, give {option}"
    if has_days:
        return "its dates have a month and a day, but the year is missing; add a column `year`"
    return (
        f"{problem}; name it as in --columns time=NAME,magnitude=NAME (a column's number will "
        "do for its name). A time in several columns takes date= and time=, or year=, month=, "
        "day=, hour=, minute= and second="
    )


def _locate(names: Sequence[str], wanted: str | int, why: str) -> int:
    position = find_column(names, wanted)
    if position is None:
        raise MissingColumn(f"there is no column {wanted!r} ({why}); there are {_listed(names)}")
    return position


def _calendar(keys: Sequence[str]) -> dict[str, int]:
    roles: dict[str, int] = {}
    previous = None
    for part, known in CALENDAR.items():
        if previous is not None and previous + 1 < len(keys) and keys[previous + 1] in known:
            previous += 1
        else:
            matches = (keys.index(name) for name in known if name in keys and name != "m")
            previous = next((i for i in matches if i not in roles.values()), None)
        if previous is not None:
            roles[part] = previous
    if "year" in roles and keys[roles["year"]] == "y" and not {"month", "day"} <= set(roles):
        del roles["year"]  # a coordinate
    return roles


def _magnitudes(keys: Sequence[str], roles: dict[str, int]) -> list[int]:
    taken = {position for role, position in roles.items() if role != "magnitude"}
    free = {i: key for i, key in enumerate(keys) if i not in taken}
    for group in vocabulary.MAGNITUDES:
        if matches := [i for i, key in free.items() if key in group]:
            return matches
    return [i for i, key in free.items() if vocabulary.MAGNITUDE_SCALE.fullmatch(key)]


def _check_magnitude(columns: Sequence[Column], roles: dict[str, int], asked_for: set[int]) -> None:
    names = [column.heading for column in columns]
    keys = [simplify(name) for name in names]
    positions = _magnitudes(keys, roles)
    candidates = [names[i] for i in positions]
    if len(candidates) > 1 and not repeats_magnitudes(names):
        fullest = max(positions, key=lambda i: columns[i].n_nonzero)
        raise InputError(
            f"there are several magnitude columns, {_listed(candidates)}; choose one, by name or "
            f"number, as in --columns magnitude={option_name(names, fullest)}"
        )
    unknown = [
        names[i]
        for i, key in enumerate(keys)
        if i not in {*roles.values(), *asked_for} and not vocabulary.ROW_COUNTER.fullmatch(key)
    ]
    if "magnitude" not in roles and unknown:
        raise InputError(
            f"no magnitude column is recognised among {_listed(unknown)}; name it with "
            f"--columns magnitude=NAME, or read bare times with --columns magnitude={ABSENT}"
        )


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(repr(name.strip()[:40]) for name in names[:40])
    return f"{shown}, ..." if len(names) > 40 else shown
