"""What programs can rely on in the installed etaslab. Run it on a release to record that."""

import contextlib
import inspect
import io
import json
import re
import sys
import tempfile
from functools import cache
from pathlib import Path

import typer

import etaslab
import etaslab.models
from etaslab.catalog.dates import format_instant
from etaslab.cli.main import app, main

FIXTURES = Path(__file__).parent / "fixtures"
COMMANDS = [
    "simulate --params mu=1,K=0.5,alpha=1.5,c=0.1,p=1.3 --m0 2.5 --end 99 -o {0}/c.csv",
    "info {0}/c.csv",
    "loglik {0}/c.csv --params mu=1,K=0.5,alpha=1.5,c=0.1,p=1.3",
    "fit {0}/c.csv --m0 2.5 --ess 50",
    "fit {0}/c.csv --m0 2.5 --method linearized",
    "fit {0}/c.csv --m0 2.5 --end 90 --method mle -o {0}/fit.nc",
    "check {0}/fit.nc -o {0}/report.html",
    "score {0}/fit.nc {0}/c.csv",
    "forecast {0}/fit.nc --catalogs 10 --horizons 1",
    "forecast {0}/fit.nc --catalogs 10 --horizons 1 --catalog {0}/c.csv -o {0}/forecast",
    "productivity {0}/c.csv --m0 2.5",
    "init {0}/study",
    "aftershocks {fixtures}/sequence.csv --catalogs 50 -o {0}/advisory",
    "aftershocks {fixtures}/sequence.csv --catalogs 50 --priors {fixtures}/priors_v1.json",
    "check {fixtures}/fit_v3_aftershocks.nc -o {0}/report.html",
]


def arguments():
    """By public name, each argument with its place, or None where it can only be named."""
    found = {}
    for name in etaslab.__all__:
        try:
            parameters = inspect.signature(getattr(etaslab, name)).parameters.values()
        except ValueError:  # an exception class
            parameters = []
        found[name] = {
            each.name: [None if each.kind == each.KEYWORD_ONLY else i, each.default is each.empty]
            for i, each in enumerate(parameters)
        }
    return found


@cache
def examples():
    """An object of each class whose attributes the manual describes."""
    fit = etaslab.load_fit(FIXTURES / "fit_v1_etas_exact.nc")
    objects = {"Fit": fit, "Window": fit.window, "Catalog": fit.window.events, "model": fit.model}
    result = etaslab.aftershocks(etaslab.read_catalog(FIXTURES / "sequence.csv"), n_catalogs=50)
    objects |= {"Aftershocks": result, "Sequence": result.sequence, "Forecast": result.forecast}
    objects |= {"Binning": etaslab.Binning(), "Linearization": etaslab.Linearization()}
    objects["Score"] = etaslab.score(fit, fit.window.events, format_instant(fit.window.start, True))
    objects["Residuals"] = etaslab.residuals(fit)
    objects["Threshold"] = etaslab.make_model("helmstetter", G=4, H=1).detection[0]
    in_space = etaslab.make_model("spacetime")
    objects |= {"Spread": in_space.spread, "BackgroundMap": in_space.map}
    return objects | {"etaslab.models": etaslab.models}


def documented_attributes(root):
    """The names that a release promises: those in its reference, and the bases of own parts."""
    reference = (root / "docs/reference/python.md").read_text()
    quoted = set(re.findall(r"\b[A-Z]\w+", (root / "docs/own-parts.md").read_text()))
    found = {"etaslab.models": sorted(quoted & {*etaslab.models.BUILT_IN, "Axis", "Parameter"})}
    for heading, text in re.findall(r"^#+ (\w+).*\n((?:(?!#).*\n)*)", reference, re.MULTILINE):
        if heading in examples():
            rows = re.findall(r"^\| `([\w, ]+)", text, re.MULTILINE)
            found[heading] = [name for row in rows for name in row.split(", ")]
    return found


def options():
    commands = typer.main.get_command(app).commands.items()
    return {
        name: [flag for each in command.params for flag in each.opts + each.secondary_opts]
        for name, command in commands
    }


@cache
def json_keys():
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for command in COMMANDS:
            words = [word.format(folder, fixtures=FIXTURES) for word in command.split()]
            with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
                main([*words, "--json"])
            found[command] = sorted(set(_paths(json.loads(out.getvalue()))))
        advisory = Path(folder, "advisory")
        found["aftershocks' files"] = sorted(path.name for path in advisory.iterdir())
        found["forecast's files"] = sorted(path.name for path in Path(folder, "forecast").iterdir())
        usgs = json.loads((advisory / "forecast.json").read_text())
        found["forecast.json"] = sorted(set(_paths(usgs)))
    return found


def _paths(content, prefix=""):
    if isinstance(content, list):
        for item in content:
            yield from _paths(item, prefix)
    elif isinstance(content, dict):
        for key, item in content.items():
            yield prefix + key
            yield from _paths(item, f"{prefix}{key}.")


def stored_fit(path):
    """Its settings, its summary, and its score on the second half of its own window."""
    fit = etaslab.load_fit(path, [f"{FIXTURES}/own_parts.py:{name}" for name in ("Tide", "Slow")])
    window = fit.window
    middle = format_instant(window.end - window.duration / 2, window.events.dated)
    score = etaslab.score(fit, window.events, middle)
    numbers = {
        key: value for key, value in score.to_dict().items() if key not in ("findings", "warnings")
    }
    numbers |= {"draws": float(fit.draws.sum()), "events": len(window.events)}
    numbers |= {"summary": float(fit.summary.sum().sum()), "derived": len(fit.derived)}
    return {"settings": list(fit.model.settings()), "names": fit.names, "numbers": numbers}


def targets(root):
    return re.findall(r"^rule (\w+):", (root / "Snakefile").read_text(), re.MULTILINE)


if __name__ == "__main__":
    fits = {path.name: stored_fit(path) for path in sorted(FIXTURES.glob("fit_v*.nc"))}
    root = Path(sys.argv[1])
    surface = {"arguments": arguments(), "attributes": documented_attributes(root)}
    surface |= {"options": options(), "json_keys": json_keys()}
    surface |= {"targets": targets(root), "fits": fits}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in surface.items())
    print("{\n" + ",\n".join(lines) + "\n}")
