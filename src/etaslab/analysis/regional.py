"""What a regional fit can show a person: its decay by magnitude, and its gain."""

from typing import Any

import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.inference.fitting import fit as fit_model
from etaslab.inference.result import Fit
from etaslab.models.model import make_model


def gain_through_time(fit: Fit, times: FloatArray) -> pd.DataFrame:
    """Return the `base` rate per day and the `gain` on it, just before each of these times."""
    process: Any = fit.likelihood.process
    base, gain = process.base_and_gain(fit.values, times)
    return pd.DataFrame({"time": times, "base": base, "gain": gain})


def omori_counterpart(fit: Fit) -> Fit:
    """Fit the plain temporal model, with a taper, to the same events in the region."""
    return fit_model(fit.within_region, make_model("etas", taper=True), "mle")
