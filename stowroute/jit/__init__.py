"""All that touches Numba's internals, and what every kernel is written with."""
