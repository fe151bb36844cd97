"""The compiled ruin and recreate. It knows cargo only through `loaders.interface`."""
