import os
import subprocess
import sys

import pytest

from etaslab.study.plumbing.template import write_study


def command(*arguments, python=sys.executable):
    smoke = ["--configfile", "config/smoke.yaml", "--cores", "2"]
    return [str(part) for part in (python, "-m", "snakemake", *smoke, *arguments)]


def run_snakemake(folder, *arguments, python=sys.executable, check=True, **environment):
    """The smoke config in `folder`; gives all that was printed."""
    done = subprocess.run(
        command(*arguments, python=python),
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if check and done.returncode:
        logs = (log.read_text()[-3000:] for log in folder.glob("results/**/logs/**/*.log"))
        pytest.fail("\n".join([done.stdout[-6000:], *filter(None, logs)]))
    return done.stdout


@pytest.fixture(scope="session")
def snakemake():
    return run_snakemake


@pytest.fixture(scope="session")
def snakemake_command():
    return command


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """A study folder in which every target has been run on the smoke config."""
    folder = tmp_path_factory.mktemp("study")
    write_study(folder)
    run_snakemake(folder, "everything")
    return folder
