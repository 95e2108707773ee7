"""The random numbers of a public function, from a generator or from a seed."""

import numpy as np

from etaslab.errors import InputError

Randomness = np.random.Generator | int | None


def generator(rng: Randomness, seed: int | None = None) -> np.random.Generator:
    """With neither, the seed is 0, as on the command line."""
    if rng is not None and seed is not None:
        raise InputError("give rng or seed, not both")
    given = seed if rng is None else rng
    try:
        return np.random.default_rng(0 if given is None else given)
    except (TypeError, ValueError):
        raise InputError(
            f"a seed is a whole number from 0 up, or a numpy Generator, not {given!r}"
        ) from None
