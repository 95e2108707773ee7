"""Bringing the metadata of a fit file of formats 1 to 4 up to date."""

from dataclasses import asdict
from typing import Any

from etaslab.catalog.criteria import Selection
from etaslab.findings import Finding, Severity, note

# Those formats hold only sentences. This is the one place where a finding's is read.
CODES: dict[str, tuple[str, Severity]] = {
    "do not use this fit": ("absurd-fit", "serious"),
    "the background has not converged": ("rough-background", "warning"),
    "has not converged": ("not-converged", "serious"),
    "cannot be told apart": ("confounded", "serious"),
    "seems to have a gap": ("gap", "serious"),
    "completeness changes": ("changing-completeness", "serious"),
    "cannot trigger one another": ("rounded-times", "warning"),
    "boundary of": ("on-boundary", "warning"),
    "the data say nothing": ("undetermined", "warning"),
    "presses on the edge": ("prior-edge", "warning"),
    "in the tail of its prior": ("prior-tail", "warning"),
    "cannot tell this detection": ("close-call", "warning"),
    "does not describe how events were lost": ("long-silence", "warning"),
    "far below the usual 1": ("low-b-value", "warning"),
    "times the blind time": ("short-c", "warning"),
    "epicentres are rounded": ("rounded-places", "warning"),
    "the forcing ends": ("forcing-ends-early", "warning"),
    "the relaxation may be longer": ("slow-relaxation", "warning"),
}
IGNORED_ROUNDING = ("etasi", "spacetime", "spacetime-etasi")
FINEST_STEP = 0.05  # finer rounding moves b by about 1%


def upgraded(metadata: dict[str, Any]) -> dict[str, Any]:
    findings = [_coded(text) for text in metadata["warnings"]]
    settings, catalog = metadata["model_settings"], metadata["catalog"]
    if _ignored_rounding(metadata):
        settings = settings | {"parts": ["ContinuousMagnitudes", *settings.get("parts", [])]}
        findings += _b_too_high(metadata["diagnostics"].get("magnitude_bin") or 0.0)
    origin = {
        "findings": [asdict(note("reading", text)) for text in catalog["notes"]],
        "selection": asdict(_zone_of(metadata["diagnostics"].get("sequence", {}))),
    }
    return metadata | {
        "findings": [asdict(each) for each in findings],
        "model_settings": settings,
        "catalog": catalog | origin,
    }


def _coded(sentence: str) -> Finding:
    matches = (kind for words, kind in CODES.items() if words in sentence)
    return Finding(*next(matches, ("other", "warning")), sentence)


def _ignored_rounding(metadata: dict[str, Any]) -> bool:
    settings = metadata["model_settings"]
    allowed_for_it = settings.get("detection") or settings.get("fixed", {}).get("alpha") == "b"
    is_rounded = metadata["diagnostics"].get("magnitude_bin") != 0
    return metadata["model"] in IGNORED_ROUNDING and is_rounded and not allowed_for_it


def _b_too_high(step: float) -> list[Finding]:
    sentence = (
        f"the release that made this fit ignored that magnitudes are rounded to {step:g}, so its "
        "parameter b is too high. Its b_value is right, and forecasts use that"
    )
    remedy = "fit again before you quote b or simulate with it"
    return (
        [Finding("b-ignores-rounding", "warning", sentence, remedy)] if step >= FINEST_STEP else []
    )


def _zone_of(sequence: dict[str, Any]) -> Selection:
    """Those formats hold no selection but the zone of an aftershock forecast."""
    if not sequence.get("centre"):
        return Selection()
    longitude, latitude = sequence["centre"]
    zone = {"longitude": longitude, "latitude": latitude, "radius": sequence["radius"]}
    return Selection(zone=zone)
