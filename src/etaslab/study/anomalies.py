"""Measures for `experiments`: how often `anomalies` and `compare` are right.

A row whose estimate is 1 or 0 has the share of catalogs as its `mean` in the summary.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from etaslab.analysis.anomalies.activity import answer_activity
from etaslab.analysis.anomalies.foreshocks import answer_foreshocks
from etaslab.analysis.anomalies.result import Anomalies, anomalies
from etaslab.analysis.anomalies.steady import LEVEL
from etaslab.analysis.comparison.gains import gains
from etaslab.analysis.score import score
from etaslab.analysis.synthetic.truth import Simulated
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import cut_short
from etaslab.inference.fitting import fit as fit_model
from etaslab.inference.result import Fit

SIMULATIONS = 39  # with fewer than the default, a test keeps its level and loses a little power
LATER_SHARE, FUTURES = 0.3, 40


def alarms(rows: pd.DataFrame, fit: Fit, simulated: Simulated) -> pd.DataFrame:
    """Add whether each test raised an alarm at 5%, and whether a change came with no caution.

    The last days of the window stand for the time after a fit of the others.
    """
    result = anomalies(fit, simulations=SIMULATIONS, seed=fit.seed)
    found = _changes(result)
    if foreshocks := answer_foreshocks(result.steady):
        found["foreshocks"] = foreshocks.p_value <= LEVEL
    earlier = anomalies(
        _fit_of_first_part(fit), catalog=fit.window.events, simulations=SIMULATIONS, seed=fit.seed
    )
    assert earlier.later
    found["activity"] = answer_activity(earlier.steady.continued(earlier.later)).p_value <= LEVEL
    return _with_rows(rows, found)


def changes(rows: pd.DataFrame, fit: Fit, simulated: Simulated) -> pd.DataFrame:
    """Add the alarms of the tests of change and of drift alone."""
    return _with_rows(rows, _changes(anomalies(fit, simulations=SIMULATIONS, seed=fit.seed)))


def gain_held(rows: pd.DataFrame, fit: Fit, simulated: Simulated) -> pd.DataFrame:
    """Add whether `compare` holds the fit's true gain over one whose alpha is fixed at 1.

    The true gain is that over all the events of many other futures of the true process.
    """
    rng, truth, window = np.random.default_rng(fit.seed), simulated.truth, fit.window
    fits = {"rival": fit_model(window, fit.model, "mle", fixed={"alpha": 1.0}), "own": fit}
    past = Catalog(window.events.time, window.events.magnitude)
    later = replace(truth, start=window.end, end=window.end + window.duration, imposed=past)
    tested, *futures = (later.draw(rng).events for _ in range(FUTURES + 1))
    terms = [
        [score(each, future).terms["log_likelihood"] for future in futures]
        for each in fits.values()
    ]
    true = pd.concat(terms[1]).mean() - pd.concat(terms[0]).mean()
    found = gains(fits, tested)[0].loc["own"]
    row = {"parameter": "gain", "truth": true, "estimate": found["gain"], "sd": found["gain_se"]}
    row |= {"q2.5": found["gain_low"], "q97.5": found["gain_high"]}
    row["covered"] = float(found["gain_low"] <= true <= found["gain_high"])
    return pd.concat([rows, pd.DataFrame([row])], ignore_index=True)


def _changes(result: Anomalies) -> dict[str, float]:
    is_changed = result.change_test.p_value <= LEVEL
    found: dict[str, float] = {"change": is_changed, "drift": result.drift_p_value <= LEVEL}
    found["change_with_no_caution"] = is_changed and not result.other_causes
    return found | ({"time_of_change": result.change_test.time} if is_changed else {})


def _fit_of_first_part(fit: Fit) -> Fit:
    window = cut_short(fit.window, fit.window.end - LATER_SHARE * fit.window.duration)
    assert window
    initial = {name: fit.values[name] for name in fit.model.free_names}
    return fit_model(window, fit.model, "mle", initial=initial, seed=fit.seed)


def _with_rows(rows: pd.DataFrame, found: Mapping[str, float]) -> pd.DataFrame:
    more = pd.DataFrame(
        {"parameter": list(found), "estimate": np.array(list(found.values()), float)}
    )
    return pd.concat([rows, more], ignore_index=True)
