"""A paragraph of methods for a paper: a fit's data, selection, model, priors and version."""

import math
from dataclasses import replace

import numpy as np
import shapely

import etaslab
from etaslab.catalog.dates import name_instant
from etaslab.findings import doubts_in
from etaslab.inference.result import Fit

PARTS = {
    "Background": "a constant background rate",
    "ForcedBackground": "a background rate that follows a given series",
    "SmoothBackground": "a background rate that changes smoothly in time",
    "Productivity": "a productivity K exp(alpha (m - m0)) (Ogata 1988)",
    "FormularyProductivity": "a productivity A exp(alpha (m - m0)) (Ogata 1988)",
    "EqualProductivity": "one productivity for all events (Hawkes 1971)",
    "MainshockProductivity": "triggering by the mainshock alone (Reasenberg and Jones 1989)",
    "SequenceProductivity": "a productivity 10^(a + b (m - m0)) with a separate a for large events",
    "Omori": "an Omori decay {omori} (Utsu 1961)",
    "TaperedOmori": "a tapered Omori decay {omori} exp(-t/tau) (Mizrahi et al. 2021)",
    "DelayedOmori": "a tapered Omori decay whose c grows with the parent's magnitude",
    "ExponentialDecay": "an exponential decay",
    "Spread": "a power-law decay with distance (Ogata 1998; Grimm 2022)",
    "FaultSpread": "places that follow earlier events and the faults that they trace",
    "SurpriseGain": "a gain on the whole rate that follows recent excesses and deficits of events",
    "Threshold": "a given completeness that changes in time (Helmstetter et al. 2006)",
    "FittedThreshold": "a fitted completeness after large events (Helmstetter et al. 2006)",
    "BlindTime": "a blind time after each event (Hainzl 2021)",
    "ConditionalBlindTime": "a blind time after each event (Hainzl 2021), given those recorded",
    "FittedMagnitudes": "a Gutenberg-Richter b-value that is fitted with the rest",
}
SAID_ELSEWHERE = {"BackgroundMap", "Magnitudes", "ScoredMagnitudes", "ContinuousMagnitudes"}
METHODS = {
    "exact": "We drew {n:,} posterior samples, and quote the mode and central 95% intervals.",
    "linearized": "We approximated the posterior by iterated linearization (Naylor et al. 2023), "
    "and quote its mode and central 95% intervals.",
    "mle": "We maximised the likelihood, and took 95% intervals from its curvature.",
}
REFERENCES = {
    "Grimm 2022": "Grimm, C. (2022). ETAS formulary: derivations for gradient-based optimization.",
    "Hainzl 2021": "Hainzl, S. (2021). ETAS-approach accounting for short-term incompleteness of "
    "earthquake catalogs. Bull. Seismol. Soc. Am. 112, 494-507.",
    "Hawkes 1971": "Hawkes, A. G. (1971). Spectra of some self-exciting and mutually exciting "
    "point processes. Biometrika 58, 83-90.",
    "Helmstetter et al. 2006": "Helmstetter, A., Kagan, Y. Y. and Jackson, D. D. (2006). "
    "Comparison of short-term and time-independent earthquake forecast models for southern "
    "California. Bull. Seismol. Soc. Am. 96, 90-106.",
    "Mizrahi et al. 2021": "Mizrahi, L., Nandan, S. and Wiemer, S. (2021). The effect of "
    "declustering on the size distribution of mainshocks. Seismol. Res. Lett. 92, 2333-2342.",
    "Naylor et al. 2023": "Naylor, M., Serafini, F., Lindgren, F. and Main, I. G. (2023). Bayesian "
    "modeling of the temporal evolution of seismicity using the ETAS.inlabru package. Front. Appl. "
    "Math. Stat. 9, 1126759.",
    "Ogata 1988": "Ogata, Y. (1988). Statistical models for earthquake occurrences and residual "
    "analysis for point processes. J. Am. Stat. Assoc. 83, 9-27.",
    "Ogata 1998": "Ogata, Y. (1998). Space-time point-process models for earthquake occurrences. "
    "Ann. Inst. Stat. Math. 50, 379-402.",
    "Reasenberg and Jones 1989": "Reasenberg, P. A. and Jones, L. M. (1989). Earthquake hazard "
    "after a mainshock in California. Science 243, 1173-1176.",
    "Utsu 1961": "Utsu, T. (1961). A statistical study on the occurrence of aftershocks. Geophys. "
    "Mag. 30, 521-605.",
    "Zhuang et al. 2002": "Zhuang, J., Ogata, Y. and Vere-Jones, D. (2002). Stochastic "
    "declustering of space-time earthquake occurrences. J. Am. Stat. Assoc. 97, 369-380.",
}


def methods_paragraph(fit: Fit) -> str:
    version = fit.version or etaslab.__version__
    sentences = [*_data(fit), *_model(fit), METHODS[fit.method].format(n=len(fit.draws))]
    if fit.priors:
        specs = "; ".join(f"{name} ~ {spec}" for name, spec in fit.priors.specs().items())
        sentences.append(f"The priors were {specs}.")
    if codes := dict.fromkeys(each.code for each in doubts_in(fit.findings)):
        sentences.append(
            f"[The fit has warnings, which a paper should answer: {', '.join(codes)}.]"
        )
    return " ".join([*sentences, f"We used etaslab {version}, with the seed {fit.seed}."])


def references(paragraph: str) -> list[str]:
    return [entry for citation, entry in REFERENCES.items() if citation in paragraph]


def _data(fit: Fit) -> list[str]:
    window, events = fit.window, fit.window.events
    start, end = (name_instant(time, events.dated) for time in (window.start, window.end))
    sizes = f" of magnitude m0 = {window.m0:g} and above" if math.isfinite(window.m0) else ""
    limits = ", ".join([f"from {start} to {end}", *_limits(fit)])
    sentences = [f"We fitted {fit.n_events:,} events{sizes} from [the catalog's source], {limits}."]
    if events.dropped:
        counts = ", ".join(f"{reason} ({count:,})" for reason, count in events.dropped.items())
        sentences.append(f"Rows of the catalog were left out, by reason: {counts}.")
    if not fit.n_history:
        return [*sentences, "No other events could trigger them."]
    n_earlier = np.sum(events.time < window.start)
    others = f"Another {fit.n_history:,} events, of which {n_earlier:,} were earlier,"
    return [*sentences, f"{others} could trigger them but were not fitted."]


def _limits(fit: Fit) -> list[str]:
    selection = fit.window.events.selection
    shapes = [shapely.geometry.shape(each) for each in selection.regions]
    if region := fit.model.target_region:
        shapes = [region.geometry]
    limits = [_extent(shape) for shape in shapes]
    if zone := selection.zone:
        words = "within {radius:.0f} km of longitude {longitude:.3f} and latitude {latitude:.3f}"
        limits.append(words.format(**zone))
    return [*limits, *filter(None, [str(replace(selection, regions=(), zone=None))])]


def _extent(shape: shapely.Geometry) -> str:
    is_box = math.isclose(shape.area, shape.envelope.area)
    box = "longitudes {0:.6g} to {2:.6g} and latitudes {1:.6g} to {3:.6g}".format(*shape.bounds)
    return f"within {box}" if is_box else f"in a polygon that spans {box}"


def _model(fit: Fit) -> list[str]:
    model, settings = fit.model, fit.model.settings()
    omori = "(1 + t/c)^-p" if "K" in model.names else "(t + c)^-p"
    names = [part.part_name for part in model.parts]
    if not model.background_varies:  # a smooth one may have been found to be flat
        names[0] = "Background"
    phrases = [
        PARTS.get(name, f"our own part {name}").format(omori=omori)
        for name in names
        if name not in SAID_ELSEWHERE
    ]
    sentences = [f"The model had {', '.join(phrases[:-1])}, and {phrases[-1]}. Time is in days."]
    if model.has_places and model.is_branching:
        shape = "uniform" if settings["background"] == "uniform" else "a given grid"
        if model.has_estimated_map:
            shape = "estimated by stochastic declustering (Zhuang et al. 2002), with Gaussian "
            shape += f"kernels at least {min(settings['background']['bandwidth']):.3g} km wide"
        sentences.append(f"The background's map was {shape}.")
    if ruptures := settings.get("ruptures"):
        sentences.append(
            f"For {len(ruptures)} events, distance was measured from a line of rupture."
        )
    if lag := settings.get("longest_lag"):
        sentences.append(f"An event stopped triggering after {lag:g} days.")
    if compared := fit.diagnostics.get("comparison"):
        sentences.append(f"It had the lowest BIC of these variants: {'; '.join(compared)}.")
    fixed = {name: x for name, x in model.fixed.items() if not (compared and name == "roughness")}
    if held := {name: "b ln 10" if x == "b" else f"{x:.4g}" for name, x in fixed.items()}:
        sentences.append(f"We fixed {', '.join(f'{name} = {x}' for name, x in held.items())}.")
    return sentences
