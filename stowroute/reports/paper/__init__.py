"""The PDF for the warehouse and the drivers."""
