from pathlib import Path

import pytest
import yaml
from snakemake.utils import update_config

from etaslab.study.config import load_config
from etaslab.study.experiments.cases import Plan
from etaslab.study.experiments.runner import Batch
from etaslab.study.experiments.tables import estimates_table

ROOT = Path(__file__).parents[2]


@pytest.fixture
def configure():
    """config.yaml with changes laid over it as Snakemake would."""

    def load(*changes):
        content = yaml.safe_load((ROOT / "config/config.yaml").read_text())
        for change in changes:
            update_config(content, yaml.safe_load(change))
        return load_config(content)

    return load


@pytest.fixture
def estimates_of():
    """Run some replicates of a plan's cases in this process, and return the table of estimates."""

    def run(cases, replicates):
        layout = Plan(list(cases), replicates).layout()
        return estimates_table(layout, Batch(list(cases), range(1, replicates + 1)).records())

    return run
