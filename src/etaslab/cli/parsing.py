"""Option values that hold several numbers."""

import math

from etaslab.errors import InputError


def parse_parameters(text: str, option: str = "--params") -> dict[str, float]:
    """`mu=0.1,K=0.089` as a mapping."""
    values = {}
    for item in filter(str.strip, text.split(",")):
        name, _, number = (part.strip() for part in item.partition("="))
        if name in values:
            raise InputError(f"{option} gives {name} twice")
        try:
            values[name] = float(number)
        except ValueError:
            raise InputError(f"{option} takes name=number pairs, not {item.strip()!r}") from None
    return values


def parse_fixed(text: str) -> dict[str, float | str]:
    """As `parse_parameters`, where alpha may also be `b`."""
    items = [item.replace(" ", "") for item in text.split(",")]
    numbers = parse_parameters(
        ",".join("alpha=0" if item == "alpha=b" else item for item in items), "--fix"
    )
    return {**numbers, **({"alpha": "b"} if "alpha=b" in items else {})}


def parse_numbers(text: str, option: str, form: str) -> list[float]:
    """As many comma-separated numbers as `form`, such as `G,H`, names."""
    try:
        numbers = [float(number) for number in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != len(form.split(",")) or not all(map(math.isfinite, numbers)):
        raise InputError(f"{option} takes the numbers {form}, not {text!r}")
    return numbers


def parse_list(text: str, option: str, what: str) -> list[float]:
    try:
        numbers = [float(number) for number in filter(str.strip, text.split(","))]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"{option} takes {what}, not {text!r}")
    return numbers


def parse_event(text: str, option: str) -> tuple[str, float]:
    """`TIME:MAGNITUDE`, where the time may have colons of its own."""
    time, _, magnitude = text.rpartition(":")
    try:
        return time, float(magnitude if time else "")
    except ValueError:
        raise InputError(f"{option} takes TIME:MAGNITUDE, not {text!r}") from None
