"""Writes the reference pages from the commands' help, the docstrings and the config's schema.

Usage: ./run python docs/scripts/write_reference.py
"""

import inspect
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, get_args, get_origin

import typer.main
import yaml
from pydantic import BaseModel

import etaslab
from etaslab.analysis.aftershocks.result import Aftershocks
from etaslab.analysis.anomalies.answer import Answer
from etaslab.analysis.anomalies.result import Anomalies
from etaslab.analysis.comparison.result import Comparison
from etaslab.analysis.declustering.result import Declustering
from etaslab.analysis.forecast.summary import Forecast
from etaslab.analysis.long_catalogs.result import SyntheticCatalogs
from etaslab.analysis.productivity.result import ProductivityCurve
from etaslab.analysis.residuals import Residuals
from etaslab.analysis.score import Score
from etaslab.cli.help import FEW_OPTIONS, heading_of
from etaslab.cli.main import app
from etaslab.models.background.maps import BackgroundMap
from etaslab.models.detection.threshold import Threshold
from etaslab.models.spread.spread import Spread
from etaslab.study.config import Config

ROOT = Path(__file__).parents[2]
NOTICE = "<!-- Written by docs/scripts/write_reference.py. Edit the source, and run that again. -->"
SECTION = re.compile(r"^([A-Z][A-Za-z ]+):\n((?:(?: .*)?\n)+)", re.MULTILINE)
FIRST_COLUMN = {"Args": "Argument", "Keyword Args": "Setting", "Attributes": "Attribute"}
UNEXPORTED_CLASSES = {
    "What the functions return": [
        Aftershocks,
        Anomalies,
        Answer,
        Comparison,
        Declustering,
        Forecast,
        ProductivityCurve,
        Residuals,
        Score,
        SyntheticCatalogs,
    ],
    "Further settings of make_model": [Threshold, Spread, BackgroundMap],
}
ENTRY = re.compile(r"^    ([*\w, ]+): (.*(?:\n {8}.*)*)", re.MULTILINE)
CONFIG_INTRODUCTION = """\
The workflow reads `config.yaml`. A file given with `--configfile` is laid over it key by key, so it
needs only what differs. Lists are replaced whole. A misspelt key or an impossible value is named
before any job starts. Paths are relative to the folder with the `Snakefile`.

```sh
./run snakemake --cores 2 --configfile mine.yaml
./run snakemake calibration --cores 2 --config seed=2 results=results/seed2
```

Name a target before `--configfile` or `--config`, which take all the words after them."""


def pages() -> dict[Path, str]:
    written = {
        "docs/reference/commands.md": ("Commands", commands()),
        "docs/reference/python.md": ("Python functions and classes", python_names()),
        "config/README.md": ("Config", config()),
    }
    return {
        ROOT / path: "\n\n".join([f"# {title}", NOTICE, *paragraphs]) + "\n"
        for path, (title, paragraphs) in written.items()
    }


def commands() -> Iterator[str]:
    yield "`etaslab COMMAND --help` prints the same. Bad input ends a command with exit code 2."
    shown_by: dict[str, str] = {}  # each table of options, and the command that first had it
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        summary, _, examples = command.help.partition("\b\nExamples:\n")
        yield f"## etaslab {name}"
        yield summary.strip()
        if examples:
            yield f"```sh\n{inspect.cleandoc(examples)}\n```"
        is_long = len(command.params) >= FEW_OPTIONS
        groups: dict[str, list[list[str]]] = {"Common": []}
        for option in sorted(command.params, key=lambda each: each.param_type_name != "argument"):
            is_grouped = is_long and option.param_type_name != "argument"
            heading = heading_of(option, name) if is_grouped else "Common"
            groups.setdefault(heading, []).append(_option_row(option))
        for heading, rows in groups.items():
            text = table([heading, "What it does", "Default"], rows)
            first = shown_by.setdefault(text, name)
            yield text if first == name else f"{heading}: as for [`{first}`](#etaslab-{first})."


def _option_row(option: Any) -> list[str]:
    if option.param_type_name == "argument":
        return [f"`{(option.metavar or option.name).upper()}`", option.help, "Required"]
    names = ", ".join([*option.opts, *option.secondary_opts])
    usage = names if option.is_flag else f"{names} {option.metavar or 'VALUE'}"
    has_default = option.default is not False and option.default not in (None, "")
    default = "Required" if option.required else f"`{option.default}`" if has_default else ""
    return [f"`{usage}`", option.help, default]


def python_names() -> Iterator[str]:
    yield "These are all of `etaslab.__all__`. [Using Python](../api.md) shows them at work."
    for name in sorted(etaslab.__all__, key=str.lower):
        public = getattr(etaslab, name)
        is_class = isinstance(public, type)
        yield f"## {name}{' (class)' if is_class else ''}"
        if not (is_class and issubclass(public, Exception)):
            yield f"```python\netaslab.{name}{_signature(public)}\n```"
        yield from _docstring(public)
        if is_class and (members := list(_members(public))):
            yield table(["Member", "What it gives"], members)
    for heading, classes in UNEXPORTED_CLASSES.items():
        yield f"## {heading}"
        for kind in classes:
            yield f"### {kind.__name__}"
            yield from _docstring(kind)


def _signature(function: Any) -> str:
    """Show the arguments and their defaults, a line each if they are many."""
    parameters = inspect.signature(function).parameters.values()
    arguments = [_argument(each) for each in parameters if each.name != "self"]
    n_by_name = sum(each.kind is each.KEYWORD_ONLY for each in parameters)
    if n_by_name:
        arguments.insert(-n_by_name, "*")
    one_line = f"({', '.join(arguments)})"
    if len(one_line) < 70:
        return one_line
    return "(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"


def _argument(parameter: inspect.Parameter) -> str:
    text = str(parameter.replace(annotation=parameter.empty))
    text = re.sub(r"<.*>", "...", text)  # a default that cannot be typed, such as a function
    return text.replace("'", '"')  # as ruff formats the page's code


def _docstring(public: Any) -> Iterator[str]:
    text = inspect.cleandoc(public.__doc__) + "\n"
    text = re.sub(r"docs/([\w/-]+\.md)", r"[docs/\1](../\1)", text)
    yield SECTION.sub("", text).strip()
    for title, body in SECTION.findall(text):
        if title in FIRST_COLUMN:
            rows = [[f"`{name}`", meaning] for name, meaning in ENTRY.findall(body)]
            yield table([FIRST_COLUMN[title], "Meaning"], rows)
        else:
            yield f"**{title}:** {' '.join(body.split())}"


def _members(kind: type) -> Iterator[list[str]]:
    for name, member in vars(kind).items():
        is_code = inspect.isfunction(member) or hasattr(member, "fget") or hasattr(member, "func")
        if is_code and member.__doc__ and not name.startswith("_"):
            call = _signature(member) if inspect.isfunction(member) else ""
            yield [f"`{name}{call}`", inspect.cleandoc(member.__doc__)]


def config() -> Iterator[str]:
    yield CONFIG_INTRODUCTION
    files = sorted((ROOT / "config").glob("*.yaml"))
    first_lines = {path.name: path.read_text().partition("\n")[0] for path in files}
    rows = [[f"`{name}`", line.lstrip("# ")] for name, line in first_lines.items()]
    yield table(["File", "What it runs"], rows)
    shipped = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    yield from _section(Config, "", shipped, {})


def _section(
    schema: type[BaseModel], path: str, shipped: Mapping[str, Any], seen: dict[type, str]
) -> Iterator[str]:
    """Describe a section's keys, and then the sections inside it that are not described yet."""
    seen[schema] = path
    meanings = {
        name: meaning
        for base in reversed(schema.__mro__)
        if base.__module__.startswith("etaslab")
        for name, meaning in ENTRY.findall(inspect.cleandoc(base.__doc__ or ""))
    }
    rows, inner_pages = [], []
    for name, field in schema.model_fields.items():
        meaning, inner = meanings[name], _schema_in(field.annotation)
        value = shipped.get(name, field.get_default(call_default_factory=True))
        by_name = get_origin(field.annotation) is dict
        has_own_table = inner is not None and inner not in seen
        if inner and has_own_table:
            inner_path = f"{path}.{name}".lstrip(".") + (".NAME" if by_name else "")
            own = value if isinstance(value, dict) and not by_name else {}
            inner_pages += _section(inner, inner_path, own, seen)
        if inner:
            meaning += f" See [`{seen[inner]}`](#{seen[inner].replace('.', '').lower()})."
        is_required = field.is_required() and name not in shipped
        default = "Required" if is_required else "" if has_own_table else _as_yaml(value)
        rows.append([f"`{name}`", meaning, default])
    yield f"## `{path}`" if path else "## Top level"
    yield SECTION.sub("", inspect.cleandoc(schema.__doc__ or "") + "\n").strip()
    yield table(["Key", "Meaning", "Default"], rows)
    yield from inner_pages


def _schema_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_schema_in, get_args(annotation))), None)


def _as_yaml(value: Any) -> str:
    if value in (None, [], {}):
        return ""
    in_a_list = yaml.safe_dump([value], default_flow_style=True, width=1000, sort_keys=False)
    return f"`{in_a_list.strip()[1:-1]}`"


def table(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(_cell, line)) + " |" for line in lines)


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")


if __name__ == "__main__":
    for page, content in pages().items():
        page.write_text(content)
