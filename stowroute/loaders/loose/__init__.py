"""Loose boxes beside pallets. The box loader piles them up, and the pallet loader stands the piles on the floor."""
