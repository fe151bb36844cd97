"""Simulated days, for trying Stowroute without data."""
