"""A vehicle's duty: whether it can drive some routes in turn, when, and at what cost.

`bound.py` answers in one pass, exactly unless there are breaks, traffic or several windows. `labels.py` places the
breaks for one departure time, and `departure.py` chooses that time. In kernels, a duty is one array of its stops in
which a 0 ends each trip.
"""
