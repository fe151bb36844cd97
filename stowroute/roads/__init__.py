"""Distances and times on real roads, from the user's own OSRM server or map file."""
