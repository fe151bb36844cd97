"""Auctions, in which each route bids for customers on its own, and prices bring the routes to agree."""
