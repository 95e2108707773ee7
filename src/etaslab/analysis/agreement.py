"""Why a fit or a forecast has another b-value or completeness than `etaslab info` gives."""

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.completeness import b_value_above, choose_m0
from etaslab.findings import Finding, note
from etaslab.inference.result import Fit

SAME_B, SAME_COMPLETENESS = 0.02, 0.05


def fit_notes(fit: Fit) -> list[Finding]:
    """Explain a fit's b-value if it is not the plain one of the window's magnitudes."""
    window, b = fit.within_region, fit.derived.loc["b_value", "estimate"]
    plain = b_value_above(window.events.subset(window.events.time >= window.start), window.m0)
    if plain is None or not abs(b - plain.estimate) > SAME_B:
        return []
    if "b" in fit.model.fixed:
        reason = "it was fixed"
    elif fit.model.misses_events:
        reason = "it allows for the small events that were missed"
    else:
        reason = "it is estimated together with the model's other parameters and any prior"
    sentence = (
        f"the fit's b-value is {b:.2f}, and that of the recorded magnitudes in its window, as "
        f"`etaslab info` gives it, {plain.estimate:.2f}. The fit's differs because {reason}"
    )
    return [note("other-b-value", sentence)]


def sequence_notes(known: Catalog, m0: float, b: float, m0_was_given: bool) -> list[Finding]:
    """Explain a forecast's m0 and b if they are not those of the whole catalog that was `known`."""
    whole = choose_m0(known).m0
    if whole is None:
        return []
    notes = []
    if not m0_was_given and abs(m0 - whole) > SAME_COMPLETENESS:
        sentence = (
            f"m0 = {m0:g} is the completeness of the latest events near the sequence in calm "
            f"times. That of the whole catalog, which `info` and `fit` use, is {whole:g}"
        )
        notes.append(note("m0-chosen", sentence))
    plain = b_value_above(known, whole)
    if plain and abs(b - plain.estimate) > SAME_B:
        sentence = (
            f"this sequence has b = {b:.2f}, as estimated with the help of past sequences. For the "
            f"whole catalog up to the forecast's start, `info` gives {plain.estimate:.2f}"
        )
        notes.append(note("other-b-value", sentence))
    return notes
