"""The large-neighbourhood search and the loaders that it asks."""
