"""The problem and the plan as data, and the files that hold them."""
