"""A measure for `experiments`: how well declustering finds the true origins, beside two rivals.

The rivals come from the package `bruces`, which `./run --with peers` installs.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.declustering.result import decluster
from etaslab.analysis.synthetic.truth import Simulated
from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.dates import dates_from_days
from etaslab.errors import InputError
from etaslab.inference.result import Fit
from etaslab.models.origins.origins import LOST_PARENT
from etaslab.models.protocol import NO_PARENT

FRACTAL_DIMENSION = 1.6  # of the epicentres, as Zaliapin and Ben-Zion (2013) take it
FEWEST_IN_TENTH = 5


def score_origins(rows: pd.DataFrame, fit: Fit, simulated: Simulated) -> pd.DataFrame:
    """Add each method's shares of right and wrong calls, and how well ETAS's chances hold."""
    result, events = decluster(fit), fit.window.events
    counted = result.counted
    true_parent = events.columns["parent"][counted]
    row_of = pd.Index(events.columns["event_id"]).get_indexer(pd.Index(true_parent))
    true = np.where(true_parent == NO_PARENT, NO_PARENT, np.where(row_of < 0, LOST_PARENT, row_of))
    is_background = true == NO_PARENT

    nearest, by_windows = _rivals(fit)
    calls = {
        "etas": result.background_probability > 0.5,
        "neighbours": nearest[counted] == NO_PARENT,
        "windows": by_windows[counted],
    }
    scores = {f"wrong_call_{name}": np.mean(each != is_background) for name, each in calls.items()}
    scores["origin_right_etas"] = np.mean(result.origin == true)
    scores["origin_right_neighbours"] = np.mean(nearest[counted] == true)
    scores |= {f"count_ratio_{name}": calls[name].sum() / is_background.sum() for name in calls}
    scores["count_ratio_etas"] = result.background_count["estimate"] / is_background.sum()
    found = [{"parameter": name, "estimate": score} for name, score in scores.items()]
    count, n = result.background_count, is_background.sum()
    is_held = float(count["q2.5"] <= n <= count["q97.5"])
    found.append({"parameter": "background_count", "truth": n, **count, "covered": is_held})
    found += _by_tenths("background", result.background_probability, is_background)
    found += _by_tenths("origin", result.origin_probability, result.origin == true)
    return pd.concat([rows, pd.DataFrame(found)], ignore_index=True)


def _by_tenths(name: str, chances: FloatArray, came: BoolArray) -> Iterator[dict[str, Any]]:
    """Set each tenth's mean chance beside the share that came true, so `bias` is their gap."""
    tenths = np.minimum(10 * chances, 9).astype(int)
    for tenth in np.flatnonzero(np.bincount(tenths) >= FEWEST_IN_TENTH):
        own = tenths == tenth
        label = f"{name}_chance_{10 * tenth:02}_to_{10 * tenth + 10}"
        yield {"parameter": label, "estimate": chances[own].mean(), "truth": came[own].mean()}


def _rivals(fit: Fit) -> tuple[IntArray, BoolArray]:
    """Return the origins by nearest neighbours, and the events that Gardner-Knopoff keeps.

    A mixture of two normals cuts the neighbours' links. `bruces` would cut them at random by that
    mixture's chances, which makes more wrong calls, and it does not name the neighbour.
    """
    try:
        import bruces
        from sklearn.mixture import GaussianMixture
    except ImportError:
        raise InputError("the rivals come from bruces; run with `./run --with peers`") from None
    events, (times, east, north) = fit.window.events, fit.likelihood.process.layout.targets.T
    theirs = bruces.Catalog(
        origin_times=dates_from_days(times).tolist(),
        eastings=east.copy(),
        northings=north.copy(),
        depths=np.zeros(len(events)),
        magnitudes=events.magnitude,
    )
    kept = theirs.decluster(algorithm="gardner-knopoff", return_indices=True)
    log_proximity = np.add(*theirs.time_space_distances(d=FRACTAL_DIMENSION, w=1.0))
    is_linked = np.isfinite(log_proximity)
    mixture = GaussianMixture(2, random_state=0)
    groups = mixture.fit_predict(log_proximity[is_linked, None])
    is_linked[is_linked] = groups == mixture.means_.argmin()
    nearest = np.full(len(events), NO_PARENT)
    for j in np.flatnonzero(is_linked):
        km = np.hypot(east[:j] - east[j], north[:j] - north[j])
        proximity = (times[j] - times[:j]) * km**FRACTAL_DIMENSION * 10 ** -events.magnitude[:j]
        nearest[j] = np.where(proximity > 0, proximity, np.inf).argmin()
    return nearest, np.isin(np.arange(len(events)), kept)
