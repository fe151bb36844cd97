"""The box loader: a local search over the order in which boxes are pushed in from the door."""
