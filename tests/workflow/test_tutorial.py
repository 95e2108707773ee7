import shutil
import subprocess
import sys

import pytest
import yaml
from examples import DOCS, examples_in
from snakemake.utils import update_config

from etaslab.study.plumbing.template import write_study

pytestmark = [pytest.mark.workflow, pytest.mark.whole_study]


def follow(page):
    """Run a tutorial's examples in the working folder, and return the last one's output."""
    for example in examples_in(DOCS / "tutorials" / page):
        if example.language == "yaml":
            example._replace(code=example.code.replace("replicates: 20", "replicates: 2")).save()
            continue
        is_python = example.language == "python"
        for arguments in (
            [["-c", example.code]] if is_python else [["-m", *each] for each in example.commands]
        ):
            done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def test_the_tutorial_on_experiments_runs_with_two_replicates(tmp_path, monkeypatch):
    write_study(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert follow("experiment.md").count("auto") == 3


@pytest.mark.xdist_group("study")
def test_the_papers_tutorial_runs_at_the_smoke_size(study, tmp_path, monkeypatch):
    shutil.copytree(study, tmp_path, dirs_exist_ok=True)  # whose default target is already made
    (tmp_path / "results/tables").symlink_to("smoke/tables")
    path = tmp_path / "config/config.yaml"
    config = yaml.safe_load(path.read_text())
    update_config(config, yaml.safe_load(path.with_name("smoke.yaml").read_text()))
    path.write_text(yaml.safe_dump(config, sort_keys=False))

    monkeypatch.chdir(tmp_path)
    follow("paper.md")
    for folder in ("results/smoke", "results/milder"):
        assert (tmp_path / folder / "figures/fig11_incompleteness_exact.png").exists()
