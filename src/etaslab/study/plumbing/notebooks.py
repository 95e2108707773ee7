"""Running a notebook as a job."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import papermill
from traitlets.config import Config

from etaslab.errors import InputError
from etaslab.files import whole_file


def run_notebook(source: str, executed: str, parameters: Mapping[str, Any]) -> None:
    """Execute a notebook, and save it as `executed`, which is `RESULTS/notebooks/NAME.ipynb`."""
    parameters = {"results": str(Path(executed).parents[1]), **parameters}
    declared = papermill.inspect_notebook(source)
    if unknown := set(parameters) - set(declared):  # papermill itself would only warn
        raise InputError(f"{source} has no parameter {', '.join(sorted(unknown))}")
    # Unix sockets are private, and cannot race another job for a port. Their paths must be short.
    with whole_file(executed) as partial, TemporaryDirectory(dir="/tmp") as sockets:
        papermill.execute_notebook(
            source,
            partial,
            parameters,
            progress_bar=False,
            request_save_on_cell_execute=False,
            start_timeout=300,
            extra_arguments=["--IPKernelApp.exec_lines=import etaslab.study"],  # to start faster
            shutdown_kernel="immediate",
            config=Config(KernelManager={"transport": "ipc", "ip": f"{sockets}/kernel"}),
        )
