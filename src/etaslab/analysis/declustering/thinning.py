"""Each event's chance of being background, and one random choice of events by those chances."""

import numpy as np
import pandas as pd

from etaslab.catalog.write import catalog_table
from etaslab.inference.result import Fit


def background_table(fit: Fit) -> pd.DataFrame:
    table = catalog_table(fit.window.events.subset(fit.likelihood.counted))
    return table.assign(background_probability=fit.likelihood.background_probability(fit.estimate))


def thinned(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Keep each row with its `background_probability`. A mainshock that had foreshocks may go."""
    is_kept = np.random.default_rng(seed).random(len(table)) < table["background_probability"]
    return table[is_kept].drop(columns="background_probability")
