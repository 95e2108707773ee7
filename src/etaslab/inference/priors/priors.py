"""A model's joint prior, as a map from independent standard normals to its parameters."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

import numpy as np
import yaml

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.files import PathLike
from etaslab.inference.priors.distributions import Uniform, parse_distribution
from etaslab.models.protocol import Parameter
from etaslab.numerics.ratios import Ratios

PRIOR_SETS = {
    # Naylor et al. (2023)
    "paper": {
        "mu": "gamma(0.5, 0.5)",
        "K": "lognormal(-1, 0.5)",
        "alpha": "uniform(0, 10)",
        "c": "uniform(0, 1)",
        "p": "uniform(1, 2)",
    },
    # Serafini (2022)
    "tutorial": {
        "mu": "gamma(0.1, 0.1)",
        "K": "lognormal(-1, 2)",
        "alpha": "uniform(0, 10)",
        "c": "uniform(0, 10)",
        "p": "uniform(1, 10)",
    },
}

PriorChoice = PathLike | Mapping[str, str]
"""`weak`, the name of a set, a YAML file, or a mapping from parameters to priors."""


class Priors:
    """Independent priors, in the order of the model's parameters.

    A key such as `alpha/beta` puts alpha's prior on its ratio to beta.
    """

    def __init__(self, specs: Mapping[str, str]) -> None:
        self.keys = list(specs)
        self.distributions = [parse_distribution(text) for text in specs.values()]
        self.names = [key.partition("/")[0] for key in specs]
        self._ratios = Ratios(self.names, [key.partition("/")[2] or None for key in specs])

    def __repr__(self) -> str:
        return f"Priors({self.specs()})"

    def specs(self) -> dict[str, str]:
        return dict(zip(self.keys, map(str, self.distributions), strict=True))

    def to_natural(self, z: FloatArray) -> FloatArray:
        """Turn normal scores into parameters. The last axis runs over the parameters."""
        values = [prior.from_normal(z[..., i]) for i, prior in enumerate(self.distributions)]
        return self._ratios.multiply(np.stack(values, axis=-1))

    def to_internal(self, theta: FloatArray) -> FloatArray:
        """Turn parameters into normal scores, which are not finite outside a prior's support."""
        values = self._ratios.divide(theta)
        with np.errstate(divide="ignore", invalid="ignore"):
            z = [prior.to_normal(values[..., i]) for i, prior in enumerate(self.distributions)]
        return np.stack(z, axis=-1)

    def jacobian(self, z: FloatArray, theta: FloatArray) -> FloatArray:
        """Return the matrix of d theta[i] / d z[j] at one point."""
        values = self._ratios.divide(theta)
        slopes = [prior.slope(z[i], values[i]) for i, prior in enumerate(self.distributions)]
        return self._ratios.jacobian(values) * slopes

    def check_inside(self, start: Mapping[str, float]) -> None:
        scores = self.to_internal(np.array([start[name] for name in self.names], dtype=float))
        for key, prior, z in zip(self.keys, self.distributions, scores, strict=True):
            if not np.isfinite(z):
                raise InputError(f"the starting value of {key} is not inside its prior {prior}")

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray:
        return self.to_natural(rng.standard_normal((n, len(self.keys))))


def choose_priors(
    choice: PriorChoice,
    parameters: Sequence[Parameter],
    defaults: Mapping[str, str],
    fixed: Mapping[str, float | str] = MappingProxyType({}),
) -> Priors:
    """Give each free parameter its chosen prior, or its default if the choice leaves it out."""
    chosen = _read_choice(choice)
    names = [parameter.name for parameter in parameters]
    for key in chosen:
        if not set(str(key).split("/", 1)) <= set(names):
            raise InputError(
                f"there is a prior for {key}, but the parameters are {', '.join(names)}"
            )
    specs = {**defaults, **chosen}
    key_of = {key.partition("/")[0]: key for key in [*defaults, *chosen]}
    parameters = [parameter for parameter in parameters if parameter.name not in fixed]
    names = [parameter.name for parameter in parameters]
    if missing := [name for name in names if name not in key_of]:
        raise InputError(
            f"there is no prior for {missing[0]}; its part must give one in `weak_priors`"
        )
    priors = Priors(dict(_undivided(key_of[name], specs[key_of[name]], fixed) for name in names))
    for parameter, prior in zip(parameters, priors.distributions, strict=True):
        if prior.support[0] < parameter.minimum:
            raise InputError(
                f"the prior {prior} lets {parameter.name} fall below {parameter.minimum:g}"
            )
    return priors


def _undivided(key: str, spec: str, fixed: Mapping[str, float | str]) -> tuple[str, str]:
    """Restate a prior on the ratio to a fixed parameter as a prior on the parameter itself."""
    name, _, divisor = key.partition("/")
    if divisor not in fixed:
        return key, spec
    prior, unit = parse_distribution(spec), fixed[divisor]
    if not isinstance(prior, Uniform) or isinstance(unit, str):
        raise InputError(f"{divisor} is fixed, so give a prior for {name} and not for {key}")
    return name, str(Uniform(prior.lower * unit, prior.upper * unit))


def _read_choice(choice: PriorChoice) -> Mapping[str, str]:
    if isinstance(choice, Mapping):
        return choice
    if choice == "weak" or choice in PRIOR_SETS:
        return PRIOR_SETS.get(str(choice), {})
    try:
        content = yaml.safe_load(Path(choice).read_bytes())
    except OSError:
        sets = ", ".join(["weak", *PRIOR_SETS])
        raise InputError(f"priors must be {sets} or a readable file, not {choice}") from None
    except yaml.YAMLError as error:
        raise InputError(f"the priors file {choice} is not valid YAML: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"the priors file {choice} must have lines such as `mu: gamma(0.5, 0.5)`")
    return content
