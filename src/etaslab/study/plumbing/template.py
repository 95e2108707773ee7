"""Writing a study folder from the workflow that came with the package."""

from pathlib import Path

from etaslab.errors import InputError
from etaslab.files import whole_file
from etaslab.folders import whole_folder

PARTS = ("Snakefile", "config", "environment.yml", "notebooks", "requirements.lock", "workflow")
PACKAGE = Path(__file__).parents[2]


def write_study(folder: Path) -> list[Path]:
    """Copy the workflow into `folder`, without overwriting anything that differs."""
    checkout = PACKAGE.parents[1]
    in_checkout = PACKAGE.parent.name == "src" and (checkout / "Snakefile").exists()
    source = checkout if in_checkout else PACKAGE.parent / "etaslab_study"
    found = []
    for part in PARTS:
        found += [source / part, *sorted((source / part).rglob("*"))]
    contents = {
        folder / file.relative_to(source): file.read_bytes()
        for file in found
        if file.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & set(file.parts)
    }
    environment = folder / "environment.yml"  # a study folder has no package for `-e .` to install
    contents[environment] = contents[environment].replace(
        b"- -e .", b"# then pip install etaslab's wheel"
    )
    with whole_folder(folder) as staging:
        for target, content in contents.items():
            if target.exists() and (target.is_dir() or target.read_bytes() != content):
                raise InputError(
                    f"{target} already exists; nothing was written. Choose another folder"
                )
            # Not a copy, which would keep a read-only mode.
            with whole_file(staging / target.relative_to(folder)) as partial:
                partial.write_bytes(content)
    return list(contents)
