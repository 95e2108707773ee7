"""Seeds from the master seed and a name, so that no number depends on cores or job order."""

import hashlib

import numpy as np


def seed_for(master: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{master}/{name}".encode()).digest()[:7], "big")


def generator_for(master: int, name: str) -> np.random.Generator:
    return np.random.default_rng(seed_for(master, name))
