"""The priors that past sequences give, and their file."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.files import PathLike, write_text
from etaslab.inference.priors.priors import Priors

SHIPPED = Path(__file__).with_name("priors.json")
FORMAT_VERSION = 3
GENERAL, SWARM = "general", "swarm"
ON_OWN_SCALE = ("a_main", "a", "G")  # the others are learned as logarithms
EXTRA_SD = 0.4  # of a large event's a, about that of the small ones
# The model's own m0 stays so far under the largest event, as in the sequences that were learned
# from. Smaller events would cost much and add little, and are counted by the b-value.
NARROWEST_RANGE, WIDEST_RANGE = 2.0, 4.0
USUAL_A, LOWEST_B = -2.4, 0.5
RECOVERY = {"H": 0.75, "sigma": 0.2}  # of the threshold, whose height G is fitted


@dataclass(frozen=True)
class SequencePrior:
    """Independent normal priors on `a_main`, `a`, `G`, and the logarithms of the other parameters.

    mu is taken as a multiple of the zone's recent rate.

    Attributes:
        tail_b: The b-value of events larger than any so far.
        upper_b: The b-value just under the largest so far, in a sequence of the usual vigour.
        vigour_discount: The share of a sequence's vigour that its largest events do not show.
    """

    mean: dict[str, float]
    sd: dict[str, float]
    n_sequences: int = 0
    tail_b: float = 1.0
    upper_b: float = 1.0
    vigour_discount: float = 0.0

    def __post_init__(self) -> None:
        if not all(0 < b < math.inf for b in (self.tail_b, self.upper_b)):
            raise ValueError("a b-value must be positive")
        if not 0 <= self.vigour_discount <= 1:
            raise ValueError("vigour_discount must be a share")

    def upper_b_for(self, a_main: ArrayLike, span: ArrayLike) -> FloatArray:
        """Return the b-value of the `span` of magnitudes under a sequence's largest event.

        It is steeper in a sequence that is vigorous for its mainshock. That is how a sequence
        looks whose magnitudes saturate, so no catalog need say what kind of magnitude it has.
        """
        steepening = self.vigour_discount * np.subtract(a_main, USUAL_A) / np.maximum(span, 1.0)
        return np.maximum(self.upper_b + steepening, LOWEST_B)

    def for_parameters(self, names: list[str], usual_rate: float) -> Priors:
        """Return priors for `names`. Any that was not learned is a large event's addition to a."""
        specs = dict.fromkeys(names, f"normal(0, {EXTRA_SD})")
        for name in specs.keys() & WIDE.mean.keys():
            mean = self.mean[name] + (math.log(usual_rate) if name == "mu" else 0.0)
            family = "normal" if name in ON_OWN_SCALE else "lognormal"
            specs[name] = f"{family}({mean:.6g}, {self.sd[name]:.6g})"
        return Priors(specs)


# Learning starts from this, and reweights draws made under it.
WIDE = SequencePrior(
    mean={"mu": 0.0, "a_main": -2.5, "a": -2.5, "c": -5.3, "p": 0.07, "G": 4.3, "b": 0.0},
    sd={"mu": 1.3, "a_main": 0.65, "a": 0.4, "c": 1.7, "p": 0.16, "G": 0.6, "b": 0.15},
)


def read_priors(
    path: PathLike | None = None, needed: str | None = None
) -> dict[str, SequencePrior]:
    """Read the priors by regime, from a file of the `priors` target or else the shipped one."""
    try:
        content = json.loads(Path(path or SHIPPED).read_bytes())
        is_newer = content.get("format", 1) > FORMAT_VERSION
        stored = {} if is_newer else content["regimes"]
        priors = {name: SequencePrior(**each) for name, each in stored.items()}
        for each in priors.values():
            each.for_parameters(list(WIDE.mean), 1.0)
    except OSError as error:
        raise InputError(f"cannot read the priors {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is not a file of priors from the `priors` target") from None
    if is_newer:
        raise InputError(f"{path} has a newer format than this etaslab reads; upgrade etaslab")
    if needed and needed not in priors:
        raise InputError(f"no prior is for the regime {needed}; choose from {', '.join(priors)}")
    return priors


def write_priors(priors: dict[str, SequencePrior], path: PathLike) -> None:
    lines = (f"  {json.dumps(name)}: {json.dumps(asdict(each))}" for name, each in priors.items())
    opening = f'{{"format": {FORMAT_VERSION}, "regimes": {{\n'
    write_text(path, opening + ",\n".join(lines) + "\n}}\n")
