"""Finding faults in the config, and wording them so that they name the key."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from etaslab.study.plumbing.config_types import Section


def describe_faults(error: ValidationError, content: Any) -> list[str]:
    return list(dict.fromkeys(_describe(fault, content) for fault in error.errors()))


def _describe(fault: Any, content: Any) -> str:
    keys = []
    for key in fault["loc"]:  # pydantic also puts the names of a union's members here
        if key in children(content):
            keys.append(str(key))
            content = content[key]
    if fault["type"] == "missing":
        return f"{'.'.join([*keys, fault['loc'][-1]])} is missing"
    if fault["type"] == "extra_forbidden":
        known = {name for section in Section.__subclasses__() for name in section.model_fields}
        similar = get_close_matches(keys[-1], known - {keys[-1]}, n=1)
        hint = f"; is it {similar[0]}?" if similar else ""
        return f"{'.'.join(keys)} is not a key{hint}"
    message = fault["msg"].removeprefix("Value error, ")
    given = "" if isinstance(content, Mapping | list) else f" (it is {content!r})"
    return f"{'.'.join(keys)}: {message}{given}" if keys else message


def children(content: Any) -> Mapping[Any, Any]:
    """Return a mapping's values by key or a list's by position. Anything else has no children."""
    if isinstance(content, list):
        return dict(enumerate(content))
    return content if isinstance(content, Mapping) else {}


def repeated_keys(file: Path) -> list[str]:
    """List the dotted keys that a YAML file gives twice. A loader would keep only the last."""
    return [] if file.suffix == ".json" else list(_repeats(yaml.compose(file.read_bytes()), ""))


def _repeats(node: yaml.Node, path: str) -> Iterator[str]:
    if isinstance(node, yaml.MappingNode):
        names = [key.value for key, _ in node.value]
        for place, (key, value) in enumerate(node.value):
            if key.value in names[:place]:
                yield f"{path}{key.value}"
            yield from _repeats(value, f"{path}{key.value}.")
