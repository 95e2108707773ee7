"""The types of a catalog's magnitudes, such as ML and Md, which can differ by half a unit."""

import numpy as np

from etaslab.arrays import BoolArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import name_instant
from etaslab.errors import InputError
from etaslab.findings import Finding, warning

COLUMN = "magnitude_type"
FEWEST_EACH_SIDE, LEAST_SHARE = 15, 0.05  # of the events
CHANGED_SHARE = 0.5  # by which one type's share must rise or fall


def has_type(events: Catalog, wanted: tuple[str, ...]) -> BoolArray:
    """Mark the events of these types, in capitals or not."""
    if COLUMN not in events.columns:
        raise InputError(
            "cannot select by magnitude type: the catalog has none; if its column was not "
            "recognised, name it with --columns magnitude_type=NAME"
        )
    names, codes = np.unique(events.columns[COLUMN].astype(str), return_inverse=True)
    is_wanted = np.isin(np.strings.lower(names), [each.lower() for each in wanted])
    if not is_wanted.any():
        listed = ", ".join(filter(None, names[:30]))
        raise InputError(f"no magnitude has the type {' or '.join(wanted)}; there are {listed}")
    return is_wanted[codes]


def type_change_warnings(events: Catalog) -> list[Finding]:
    """Warn if the usual type before some time is not the usual one after it."""
    if COLUMN not in events.columns:
        return []
    spellings, codes = np.unique(events.columns[COLUMN].astype(str), return_inverse=True)
    # Mww, Mwr and the like are one scale, measured in several ways.
    scales = ["mw" if x.lower().startswith("mw") else x.lower() for x in spellings]
    known = np.flatnonzero(spellings[codes] != "")
    codes = np.array([scales.index(each) for each in scales], int)[codes[known]]
    fewest = max(FEWEST_EACH_SIDE, int(LEAST_SHARE * len(known)))
    if len(known) < 2 * fewest:
        return []
    splits = np.arange(fewest, len(known) - fewest + 1)
    commonest = np.argsort(-np.bincount(codes))[:4]
    counts = np.cumsum(codes[:, None] == commonest, axis=0)
    before = counts[splits - 1] / splits[:, None]
    after = (counts[-1] - counts[splits - 1]) / (len(known) - splits)[:, None]
    change = np.abs(before - after).max(axis=1)
    if change.max() < CHANGED_SHARE:
        return []
    best = np.argmax(np.where(change >= CHANGED_SHARE, change**2 * splits * splits[::-1], 0))
    rise = after[best] - before[best]
    shares = [
        f"{spellings[commonest[i]]} goes from {before[best, i]:.0%} to {after[best, i]:.0%}"
        for i in (rise.argmin(), rise.argmax())
    ]
    when = name_instant(events.time[known[splits[best]]], events.dated)
    sentence = (
        f"the type of magnitude changes at about {when}: {shares[0]} of the events, and "
        f"{shares[1]}. If the scales differ, that looks like a change of rate"
    )
    remedy = "fit one period with --start or --end, or one type with --magnitude-type"
    return [warning("magnitude-type-changes", sentence, remedy)]
