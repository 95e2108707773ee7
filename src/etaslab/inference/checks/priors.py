"""Warnings that the prior, not the data, is setting a posterior's limits."""

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.findings import Finding, warning
from etaslab.inference.priors.distributions import Uniform
from etaslab.inference.priors.priors import Priors
from etaslab.models.protocol import Parameter

# A normal cut 1.5 sd from its mode comes this close to the edge, as a share of its 95% interval.
PRESSING = 0.05
FAR_IN_TAIL = 2.5  # prior standard deviations, on the internal scale


def prior_warnings(
    priors: Priors, parameters: tuple[Parameter, ...], draws: FloatArray
) -> list[Finding]:
    quantiles = np.quantile(priors.to_internal(draws).clip(-40, 40), [0.025, 0.5, 0.975], axis=0)
    warnings, free = [], [parameter for parameter in parameters if parameter.name in priors.names]
    for key, prior, parameter, scores in zip(
        priors.keys, priors.distributions, free, quantiles.T, strict=True
    ):
        low, median, high = prior.from_normal(scores)
        if isinstance(prior, Uniform):
            gaps = {prior.lower: low - prior.lower, prior.upper: prior.upper - high}
            warnings += [
                warning(
                    "prior-edge",
                    f"the posterior of {key} presses on the edge of its prior {prior} at {edge:g}: "
                    "the data want to go further, so the prior is setting the result",
                    "widen that prior with --priors",
                )
                for edge, gap in gaps.items()
                if gap <= PRESSING * (high - low) and edge != parameter.minimum
            ]
        elif abs(scores[1]) > FAR_IN_TAIL:
            sentence = (
                f"the posterior of {key} (median {median:.3g}) lies far in the tail of its prior "
                f"{prior}, {abs(scores[1]):.1f} standard deviations out: the prior is holding it "
                "back, or the model does not suit these events"
            )
            warnings.append(warning("prior-tail", sentence, "compare a fit with other --priors"))
    return warnings
