"""How much better each fit foretells later events than the first does."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from etaslab.analysis.score import Score, score
from etaslab.arrays import IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.findings import Finding, note, warning
from etaslab.inference.result import Fit

BLOCKS, FEWEST_BLOCKS = 20, 8
LARGEST_SHARE = 0.5  # of the events in one block
JOINED = (1, 2, 4)  # blocks at a time, which leaves as few as five
T_SD, T_95 = math.sqrt(2), 2.776  # of Student's t for five blocks: its sd, and its 95% limit


def gains(fits: Mapping[str, Fit], catalog: Catalog) -> tuple[pd.DataFrame, list[Finding]]:
    """Score the events that came after every fit's end, in nats for each."""
    last = max(fits.values(), key=lambda fit: fit.window.end)
    scores = {name: _score_after(fit, catalog, last) for name, fit in fits.items()}
    (first_name, first), rows, found = next(iter(scores.items())), {}, []
    times = first.terms["time"].to_numpy()
    blocks = (BLOCKS * (times - last.window.end) / (times[-1] - last.window.end)).astype(int)
    blocks = blocks.clip(0, BLOCKS - 1)
    for name, own in scores.items():
        found += [each for each in own.findings if each not in fits[name].findings]
        if not np.array_equal(own.terms["time"], times):
            sentence = f"{name} has no gain, since it counts other later events than {first_name}"
            found.append(note("not-comparable", sentence, "fit both with one m0 and one region"))
            continue
        differences = own.terms - first.terms
        rows[name] = {"n_later": len(times)} | _mean("gain", differences["log_likelihood"], blocks)
        if "place" in own.terms and "place" in first.terms:
            rows[name] |= _mean("place_gain", differences["place"], blocks)
    sizes = np.bincount(blocks)
    if np.count_nonzero(sizes) < FEWEST_BLOCKS or sizes.max() > LARGEST_SHARE * len(times):
        sentence = "the later events are few or mostly in one burst, so the gain's error is rough"
        found.append(warning("few-blocks", sentence, "score a longer time"))
    return pd.DataFrame.from_dict(rows, "index").reindex(list(fits)), found


def _score_after(fit: Fit, catalog: Catalog, last: Fit) -> Score:
    if fit.window.end == last.window.end:
        return score(fit, catalog)
    just_after = last.window.end + 1e-9  # an event on the last instant was fitted
    return score(fit, catalog, format_instant(just_after, catalog.dated))


def _mean(name: str, differences: pd.Series, blocks: IntArray) -> dict[str, float]:
    """A long sequence outlasts short blocks, so take the largest error of several lengths."""
    mean = float(differences.mean())
    scale = float(
        np.fmax.reduce([_jackknife(differences, blocks // n, BLOCKS // n) for n in JOINED])
    )
    limits = {f"{name}_low": mean - T_95 * scale, f"{name}_high": mean + T_95 * scale}
    return {name: mean, f"{name}_se": T_SD * scale} | limits


def _jackknife(differences: pd.Series, blocks: IntArray, n_blocks: int) -> float:
    """Leave out each block of time in turn, since a sequence's events hang together."""
    sums, sizes = (np.bincount(blocks, each, n_blocks) for each in (differences, None))
    with np.errstate(invalid="ignore", divide="ignore"):
        without = (sums.sum() - sums) / (sizes.sum() - sizes)
    return float(np.sqrt((n_blocks - 1) * np.var(without)))
