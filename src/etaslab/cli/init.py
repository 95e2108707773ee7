"""`etaslab init`"""

from pathlib import Path
from typing import Annotated

import typer

from etaslab.cli.output import AsJson, note, print_facts
from etaslab.study.plumbing.template import write_study


def init(
    folder: Annotated[Path, typer.Argument(help="Write the study into this folder.")],
    as_json: AsJson = False,
) -> None:
    """Write the study's workflow and config into a new folder."""
    print_facts({"folder": str(folder), "files": len(write_study(folder))}, as_json)
    note("In that folder, edit config/config.yaml and run `snakemake --cores N`.")
