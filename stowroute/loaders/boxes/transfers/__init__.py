"""Loading a route on which boxes come aboard and leave again. `stretches.py` has the way through."""
