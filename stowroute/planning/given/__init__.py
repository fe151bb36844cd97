"""Loading routes that were made elsewhere."""
