import pandas as pd
import pytest

from etaslab.study.plumbing.template import write_study

pytestmark = [pytest.mark.workflow, pytest.mark.whole_study]

DESIGN = """
experiments:
  loss:
    replicates: {}
    vary: {{observe.helmstetter.G: {}}}
"""


def test_a_grown_design_makes_only_its_new_fits_and_keeps_the_old_to_the_letter(
    snakemake, tmp_path
):
    write_study(tmp_path)
    folder = tmp_path / "results/smoke/experiments/loss"

    def run(replicates, levels):
        (tmp_path / "mine.yaml").write_text(DESIGN.format(replicates, levels))
        files = "--configfile", "config/smoke.yaml", "mine.yaml"
        output = snakemake(tmp_path, *files, "--", "results/smoke/experiments/loss/summary.csv")
        return output, set((folder / "estimates.csv").read_text().splitlines())

    output, first = run(2, [9])
    assert "experiments/loss: 4 fits, with 4 to make" in output
    output, second = run(3, [3, 9])
    assert "experiments/loss: 12 fits, with 8 to make" in output
    assert first < second  # the seconds too, so none was fitted again
    assert "Nothing to be done" in run(3, [3, 9])[0]

    summary = pd.read_csv(folder / "summary.csv")
    assert summary.columns[:8].tolist() == [
        *("observe.helmstetter.G", "fit", "parameter", "truth", "n", "failed", "bias", "bias_se")
    ]
    assert set(summary["n"]) == {3}
