from pathlib import Path

import pytest
import yaml
from snakemake.utils import update_config

from etaslab.study.config import load_config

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
