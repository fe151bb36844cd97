"""Random numbers and hashes for kernels (SplitMix64). The state is an array of one word that the caller owns."""

import numpy as np

from stowroute.jit.compiling import inlined

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def new_rng(seed: int = 0) -> np.ndarray:
    return np.array([seed % 2**64], np.uint64)


@inlined
def mix(digest: np.uint64, value: int) -> np.uint64:
    word = digest + _STEP * np.uint64(value + 1)
    word = (word ^ (word >> np.uint64(30))) * _FIRST
    word = (word ^ (word >> np.uint64(27))) * _SECOND
    return word ^ (word >> np.uint64(31))


@inlined
def reseed(rng: np.ndarray, seed: int, stream: int) -> None:
    rng[0] = mix(mix(np.uint64(0), seed), stream)


@inlined
def uniform(rng: np.ndarray) -> float:
    rng[0] += _STEP
    return np.int64(mix(rng[0], 0) >> np.uint64(11)) * 2.0**-53  # type: ignore[return-value]


@inlined
def below(rng: np.ndarray, bound: int) -> int:
    return int(uniform(rng) * bound)
