"""Orders in several parts, within a run."""
