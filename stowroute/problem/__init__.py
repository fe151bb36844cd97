"""An instance as the solvers see it: arrays, the grid, orders and axles; and the budget of a run."""
