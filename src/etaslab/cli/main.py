"""The commands, and how they end on bad input.

Command modules import the library inside their functions, so that `--help` answers at once.
"""

import atexit
import gc
import sys
from typing import Annotated

import typer

import etaslab
from etaslab.cli.aftershocks import aftershocks
from etaslab.cli.anomalies import anomalies
from etaslab.cli.check import check
from etaslab.cli.compare import compare
from etaslab.cli.decluster import decluster
from etaslab.cli.fit import fit
from etaslab.cli.forecast import forecast
from etaslab.cli.groups import expand_groups
from etaslab.cli.help import GroupedHelp
from etaslab.cli.info import info
from etaslab.cli.init import init
from etaslab.cli.loglik import loglik
from etaslab.cli.output import flush_output, showing_findings
from etaslab.cli.productivity import productivity
from etaslab.cli.score import score
from etaslab.cli.simulate import simulate
from etaslab.errors import InputError

COMMANDS = [
    info,
    simulate,
    loglik,
    fit,
    check,
    forecast,
    aftershocks,
    score,
    compare,
    anomalies,
    decluster,
    productivity,
    init,
]

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in COMMANDS:
    summary = (command.__doc__ or "").splitlines()[0]  # or a narrow terminal would cut it off
    app.command(cls=GroupedHelp, short_help=summary)(expand_groups(command))  # type: ignore[arg-type]


def _show_version(asked: bool) -> None:
    if asked:
        print(etaslab.__version__)
        raise typer.Exit


@app.callback()
def _(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version and exit.")
    ] = False,
) -> None:
    """Fit, check and forecast with ETAS aftershock models."""


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(100_000)  # collecting often while libraries load costs half a second
    atexit.register(gc.freeze)  # and collecting at the exit a fifth of one
    try:
        with showing_findings():
            try:
                app(arguments, prog_name="etaslab")
            finally:
                flush_output()
    except (InputError, OSError) as error:  # such as a full disk
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
