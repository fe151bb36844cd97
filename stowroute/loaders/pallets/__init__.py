"""The pallet loader: picking, then a floor that can be unloaded."""
