"""Splitting orders: the first cut of one that fits no vehicle, and the search that chooses visits and amounts."""
