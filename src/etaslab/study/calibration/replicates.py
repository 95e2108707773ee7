"""One replicate of a calibration study: each case's catalog, and its fits beside the truth."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaslab.analysis.triggering import mainshock_quantities
from etaslab.catalog.catalog import Catalog
from etaslab.errors import InputError
from etaslab.findings import has_code
from etaslab.inference.priors.priors import PRIOR_SETS, Priors
from etaslab.models.protocol import RunawayError
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.replicates import Design, Trial
from etaslab.study.synthetic.catalogs import draw_catalog, draw_once
from etaslab.study.synthetic.thinning import thin
from etaslab.study.synthetic.variants import Variant, fit_as_configured, summary_rows

FEWEST_EVENTS = 10
MOST_PRIOR_DRAWS = 10_000


class Simulated(NamedTuple):
    catalog: Catalog
    truth: dict[str, float]
    redraws: int  # the draws that were rejected before this one


def trials(design: Design, seed: int, replicate: int) -> Iterator[Trial]:
    """Draw a catalog for each of the design's cases, and fit each of the case's variants to it."""
    for case in design["cases"]:
        name = f"calibration/{case['name']}/{replicate}"
        fits = []
        for variant in case["variants"]:
            own_seed = seed_for(seed, "/".join([name, *variant["labels"].values()]))
            fits.append((variant["labels"], partial(_fit, design, case, variant, own_seed)))
        draw = _draw_from_prior if "prior" in case else _draw_at_truth
        yield Trial(partial(draw, case, generator_for(seed, name)), fits)


def _draw_at_truth(case: Design, rng: np.random.Generator) -> Simulated:
    catalog, redraws = draw_catalog(case["process"], rng)
    return Simulated(thin(catalog, **case.get("thinning", {})), case["process"]["truth"], redraws)


def _draw_from_prior(case: Design, rng: np.random.Generator) -> Simulated:
    priors = Priors(PRIOR_SETS[case["prior"]])
    # Parameters and catalog are redrawn together, on size alone, which changes no posterior.
    for redraws in range(MOST_PRIOR_DRAWS):
        truth = dict(zip(priors.names, priors.draw(1, rng)[0].tolist(), strict=True))
        try:
            catalog = draw_once(case["process"] | {"truth": truth}, rng)
        except RunawayError:
            continue
        if len(catalog) >= FEWEST_EVENTS:
            return Simulated(catalog, truth, redraws)
    raise InputError(f"no usable catalog in {MOST_PRIOR_DRAWS:,} draws from the prior")


def _fit(
    design: Design, case: Design, variant: Variant, seed: int, data: Simulated
) -> pd.DataFrame:
    """Return a row per known quantity. A truth from the prior gets its `rank` among the draws."""
    result = fit_as_configured(data.catalog, variant, seed)
    thinning = case.get("thinning", {})
    known = data.truth | mainshock_quantities(data.truth, **design["mainshock"]).iloc[0].to_dict()
    known |= {"b": case["process"]["b"], "blind_time": thinning.get("blind_time")}
    known |= {key: thinning.get("helmstetter", {}).get(key) for key in ("G", "H")}
    ranks = {}
    if "prior" in case:
        ranks = {name: np.mean(draws < known[name]) for name, draws in result.named_draws.items()}
    rows = summary_rows(result, design["mainshock"])
    rows = rows[rows["parameter"].isin(known)]
    comparison = result.diagnostics.get("comparison", {})
    return rows.assign(
        truth=rows["parameter"].map(known).astype(float),
        rank=rows["parameter"].map(ranks),
        detection=result.model.settings().get("detection"),
        warns_of_loss=has_code(result.findings, "long-silence"),
        shows_both=any("estimates" in row for row in comparison.values()),
        redraws=data.redraws,
    )
