"""Cartons built onto pallets: the box loader builds each pallet, and the pallet loader stands them on the floor."""
