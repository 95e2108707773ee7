import shutil
from pathlib import Path

import pytest

from etaslab.study.plumbing.template import write_study

pytestmark = pytest.mark.workflow


@pytest.mark.parametrize(
    "first_import",
    ["from etaslab.study import plan", "from etaslab.study.robustness import job_settings"],
    ids=["0.1.0", "0.2.0"],
)
def test_a_folder_of_an_earlier_release_is_told_how_to_upgrade(snakemake, tmp_path, first_import):
    write_study(tmp_path)
    (tmp_path / "workflow/rules/common.smk").write_text(f"{first_import}\n")
    output = snakemake(tmp_path, "--dry-run", check=False)
    assert "run `etaslab init NEW_FOLDER`" in output
    assert "ImportError" not in output


def test_the_config_of_the_first_release_plans_every_target_in_a_new_folder(snakemake, tmp_path):
    write_study(tmp_path)
    released = Path(__file__).parents[1] / "fixtures/config_v1.yaml"
    shutil.copy(released, tmp_path / "config/config.yaml")
    (tmp_path / "config/smoke.yaml").write_text("seed: 2")
    assert "results/tables/claims.csv" in snakemake(tmp_path, "everything", "--dry-run")
