"""What a run begins from, and never ends worse than: a plan, and its loads."""
