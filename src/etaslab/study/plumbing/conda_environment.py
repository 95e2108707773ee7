"""The conda environment in which `snakemake --sdm conda` runs the jobs."""

from importlib.metadata import version
from pathlib import Path

import yaml

from etaslab.files import write_text
from etaslab.study.plumbing.provenance import install_origin


def write_job_environment(study: Path, target: Path) -> Path:
    """Write the study's `environment.yml` again, in a form that works from any folder.

    Snakemake builds from a copy of the file, beside which no relative path is found. With the
    locked versions spelt out, it also builds anew when one of them changes.
    """
    environment = yaml.safe_load((study / "environment.yml").read_bytes())
    lock = (study / "requirements.lock").read_text(encoding="utf-8").splitlines()
    locked = [line for line in lock if line[:1].isalnum()]
    for dependency in environment["dependencies"]:
        if isinstance(dependency, dict):
            dependency["pip"] = [*locked, own_requirement()]
    write_text(target, yaml.safe_dump(environment, sort_keys=False, width=1000))
    return target.resolve()


def own_requirement() -> str:
    """Tell pip to install etaslab from where the running one came."""
    origin = install_origin()
    if not origin:
        return f"etaslab=={version('etaslab')}"
    if version_control := origin.get("vcs_info"):
        return f"etaslab @ {version_control['vcs']}+{origin['url']}@{version_control['commit_id']}"
    is_editable = origin.get("dir_info", {}).get("editable")
    return f"-e {origin['url']}" if is_editable else f"etaslab @ {origin['url']}"
