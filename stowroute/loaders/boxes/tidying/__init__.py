"""Rearranging a finished load for those who build it: low, heavy boxes beneath, and loaded with a short reach."""
