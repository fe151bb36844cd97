"""The loader for small loads: a local search over the order in which single boxes are pushed in."""
