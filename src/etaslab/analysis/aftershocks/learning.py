"""Learning a prior from past sequences: the one that best foretells each from its first hours.

Each sequence is fitted twice under a wide prior, to its first hours and to its first month. The
mean over a fit's draws of another prior's density over the wide one's is that prior's evidence, up
to a constant. So the chance of the month given the hours can be maximised without fitting again.
The month's own evidence would be ruled by the first minutes, where catalogs are least complete.
Both fits start at the mainshock: with earlier events too, a swarm's would leave a handful of draws
to carry all the weight.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from etaslab.analysis.aftershocks.priors import GENERAL, ON_OWN_SCALE, SWARM, WIDE, SequencePrior
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.magnitudes import LN10, bin_width
from etaslab.inference.result import Fit

FIRST_HOURS, FIRST_MONTH = 0.1, 30.0  # days
DRAWS = 500
NAMES = list(WIDE.mean)
LARGER = ["n_larger", "excess_of_larger"]
# b keeps its prior: a learned one tells of incomplete catalogs, and would inflate large events.
# So does G, which bears on the first hours alone.
LEARNED = np.array([name not in ("b", "G") for name in NAMES])
CENTRE, SCALE = (np.array(list(each.values())) for each in (WIDE.mean, WIDE.sd))
SHRINKAGE = 10.0  # the starting point counts as so many sequences
SHIFTS, LOG_WIDTHS = (-1.5, 1.5), (-1.0, 0.0)  # beyond these, too few draws carry the weight
FOLDS, FEWEST_IN_REGIME = 5, 15


def draws_table(fit: Fit, sequence: Sequence, rng: np.random.Generator) -> pd.DataFrame:
    """Return draws of a sequence's fit, on the scales on which their priors are normal."""
    draws = fit.model.named(fit.sample(DRAWS, rng))
    draws["mu"] = draws["mu"] / sequence.recent_rate(fit.window.m0)
    return pd.DataFrame({n: draws[n] if n in ON_OWN_SCALE else np.log(draws[n]) for n in NAMES})


def larger_events(hours: Sequence, month: Sequence) -> dict[str, float]:
    """Count the month's events as large as the first hours' largest, and sum their excess."""
    later = month.events.magnitude[month.events.time > hours.now]
    as_large = later[later >= hours.largest - 1e-9]
    edge = hours.largest - bin_width(month.events.magnitude) / 2  # of the largest's rounding
    return dict(zip(LARGER, (len(as_large), float(np.sum(as_large - edge))), strict=True))


@dataclass(frozen=True)
class PastSequences:
    """The posterior draws and the large events of the past sequences that a prior is learned from.

    Attributes:
        scores: The draws in standard deviations of the wide prior. The axes are the fit (to the
            hours, to the month), the sequence, the draw and the parameter.
        larger: By sequence, the two values of `larger_events`.
    """

    scores: FloatArray
    larger: FloatArray

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> "PastSequences":
        """Read stacked results of `draws_table`: both fits of one sequence, then the next's."""
        draws = table[NAMES].to_numpy().reshape(-1, 2, DRAWS, len(NAMES)).swapaxes(0, 1)
        return cls((draws - CENTRE) / SCALE, table[LARGER].to_numpy(float)[:: 2 * DRAWS])

    def of(self, chosen: BoolArray) -> "PastSequences":
        return PastSequences(self.scores[:, chosen], self.larger[chosen])

    def log_predictive(self, prior: SequencePrior) -> FloatArray:
        """Return each sequence's log p(month | first hours) under `prior`, up to a constant."""
        return self._log_predictive(_packed(prior))[0]

    def best_prior(self, start: SequencePrior = WIDE) -> SequencePrior:
        """Maximise the sum of those log-probabilities, with a quadratic penalty about `start`."""
        origin = _packed(start)

        def loss(x: FloatArray) -> tuple[float, FloatArray]:
            values, gradient = self._log_predictive(x)
            pull = SHRINKAGE * (x - origin)
            return pull @ (x - origin) / 2 - values.sum(), (pull - gradient) * np.tile(LEARNED, 2)

        bounds = [SHIFTS] * len(NAMES) + [LOG_WIDTHS] * len(NAMES)
        shift, log_width = np.split(minimize(loss, origin, jac=True, bounds=bounds).x, 2)
        columns = CENTRE + SCALE * shift, SCALE * np.exp(log_width)
        mean, sd = (dict(zip(NAMES, each.round(3).tolist(), strict=True)) for each in columns)
        return SequencePrior(mean, sd, self.scores.shape[1], self._tail_b(start.tail_b))

    def _tail_b(self, start: float) -> float:
        """Estimate the larger events' b-value from their mean excess, 1 / (b ln 10) (Aki 1965)."""
        n, excess = self.larger.sum(axis=0)
        return round(float((n + SHRINKAGE) / (LN10 * excess + SHRINKAGE / start)), 3)

    def _log_predictive(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return `log_predictive` and the gradient of its sum, for a prior from `_packed`."""
        shift, log_width = np.split(x, 2)
        own = (self.scores - shift) * np.exp(-log_width)
        log_ratios = (self.scores**2 - own**2).sum(axis=-1) / 2
        early, whole = logsumexp(log_ratios, axis=-1)
        weights = softmax(log_ratios, axis=-1) * np.array([-1, 1])[:, None, None]
        by_shift, by_width = (np.tensordot(weights, each, 3) for each in (own, own**2))
        return whole - early, np.append(by_shift * np.exp(-log_width), by_width)


def priors_by_kind(past: PastSequences, is_swarm: BoolArray) -> dict[str, SequencePrior]:
    """Learn the general prior from the mainshocks, and the swarms' own if there are any."""
    priors = {GENERAL: past.of(~is_swarm).best_prior()}
    if is_swarm.any():
        priors[SWARM] = past.of(is_swarm).best_prior(priors[GENERAL])
    return priors


def learn_priors(
    past: PastSequences, regimes: np.ndarray
) -> tuple[dict[str, SequencePrior], pd.DataFrame]:
    """Learn the priors, and return them with a table of each regime's cross-validation.

    A regime keeps a prior of its own if its `gain` over the general one, in nats per held-out
    sequence, exceeds the gain's standard error. Otherwise its name stands for the general prior.
    """
    fold = np.arange(len(regimes)) % FOLDS
    is_swarm = regimes == SWARM
    priors = priors_by_kind(past, is_swarm)
    rows = []
    names, n_sequences = np.unique(regimes[regimes != ""], return_counts=True)
    names = names[n_sequences >= FEWEST_IN_REGIME]
    folds = range(FOLDS if len(names) else 0)
    shared = [past.of(~is_swarm & (fold != k)).best_prior() for k in folds]
    for name in names:
        gains: list[float] = []
        for k, general in enumerate(shared):
            own = past.of((regimes == name) & (fold != k)).best_prior(general)
            held_out = past.of((regimes == name) & (fold == k))
            gains += (held_out.log_predictive(own) - held_out.log_predictive(general)).tolist()
        gain, error = np.mean(gains), np.std(gains, ddof=1) / np.sqrt(len(gains))
        if gain > error:
            priors[str(name)] = past.of(regimes == name).best_prior(priors[GENERAL])
        rows.append((name, len(gains), gain, error, name in priors))
        priors.setdefault(str(name), priors[GENERAL])
    return priors, pd.DataFrame(rows, columns=["regime", "sequences", "gain", "error", "kept"])


def _packed(prior: SequencePrior) -> FloatArray:
    """Return a prior's means and the logarithms of its widths, both relative to the wide prior."""
    mean, sd = (np.array([each[name] for name in NAMES]) for each in (prior.mean, prior.sd))
    return np.append((mean - CENTRE) / SCALE, np.log(sd / SCALE))
