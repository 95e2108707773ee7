"""The numbers that a public function is given, in the forms that a person would pass them."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from etaslab.errors import InputError


def as_number(given: Any, name: str) -> float:
    """A span of time counts as its days."""
    try:
        return given / timedelta(days=1) if isinstance(given, timedelta) else float(given)
    except (TypeError, ValueError):
        raise InputError(f"{name} takes one number, not {given!r}") from None


def as_numbers(given: Any, name: str) -> list[float]:
    """Take none, one or several."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [] if given is None else [given]
    return [as_number(each, name) for each in given]


def as_count(given: Any, name: str) -> int:
    if not (number := as_number(given, name)).is_integer():
        raise InputError(f"{name} takes a whole number, not {given!r}")
    return int(number)
