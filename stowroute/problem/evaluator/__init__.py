"""The route evaluator: whether a vehicle can drive some trips in turn, when, and at what cost.

It is the solver's one home for the rules of driving. A plain day is a duty of one trip.

`segments.py` sums up a run of stops, joins two runs, and says which limit a sum breaks. `duty.py` does that along a
whole duty, which is exact unless there are breaks or traffic. For those, `labels.py` places the breaks for one
departure time, and `departure.py` chooses that time. `control.py` has a planner's rules. In kernels,
a duty is its stops, with a 0 after each trip.
"""
