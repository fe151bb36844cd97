"""Rounding distances as their decimals ask, whatever binary floating point has made of them.

From (1000.1, 2000.7) to (1003.1, 2004.7) is 5, though subtracting the floats gives a little less.
"""

import numpy as np

EPSILON = float(np.finfo(float).eps)
LEAST_NOISE = 1e-10  # a matrix from another program carries that program's errors


def straight_lines(points: np.ndarray, origins: np.ndarray, destinations: np.ndarray, rounding: str) -> np.ndarray:
    """The rounded distances between rows of (x, y)."""
    x, y = points.T
    distance = np.hypot(x[origins] - x[destinations], y[origins] - y[destinations])
    if rounding == "none":
        return distance
    return rounded(distance, rounding, noise_of(points[origins]) + noise_of(points[destinations]))


def noise_of(points: np.ndarray) -> np.ndarray:
    """By how much storing each (x, y) may have moved it. A whole coordinate is stored exactly."""
    return EPSILON * np.where(points % 1, np.abs(points), 0).sum(axis=-1)  # type: ignore[no-any-return]


def rounded(distance: np.ndarray, rounding: str, noise: np.ndarray | float = 0.0) -> np.ndarray:
    """`rounding` is none, nearest (halves go up), dimacs (down to a tenth), floor or ceil.

    `noise` is how far each distance may be from its true value, beyond the error of storing it.
    """
    if rounding == "none":
        return distance

    def in_steps(per_unit: int) -> np.ndarray:
        """A distance that only noise keeps from a whole number of steps is that number."""
        steps = distance * per_unit
        whole = np.rint(steps)
        doubt = per_unit * (noise + LEAST_NOISE + EPSILON * distance)
        return np.where(np.abs(steps - whole) <= doubt, whole, steps)

    if rounding == "nearest":
        return np.floor((in_steps(2) + 1) / 2)
    if rounding == "dimacs":
        return np.floor(in_steps(10)) / 10
    return {"floor": np.floor, "ceil": np.ceil}[rounding](in_steps(1))
