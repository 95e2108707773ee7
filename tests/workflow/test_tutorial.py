import subprocess
import sys

import pytest
import yaml
from examples import DOCS, examples_in
from snakemake.utils import update_config

from etaslab.study.plumbing.template import write_study

pytestmark = [pytest.mark.workflow, pytest.mark.whole_study]


def test_the_papers_tutorial_runs_at_the_smoke_size(tmp_path):
    write_study(tmp_path)
    path = tmp_path / "config/config.yaml"
    config = yaml.safe_load(path.read_text())
    update_config(config, yaml.safe_load(path.with_name("smoke.yaml").read_text()))
    path.write_text(yaml.safe_dump(config | {"results": "results"}))

    for example in examples_in(DOCS / "tutorials/paper.md"):
        is_python = example.language == "python"
        for arguments in (
            [["-c", example.code]] if is_python else [["-m", *each] for each in example.commands]
        ):
            done = subprocess.run(
                [sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr[-3000:]
    for folder in ("results", "results/milder"):
        assert (tmp_path / folder / "figures/fig11_incompleteness_exact.png").exists()
