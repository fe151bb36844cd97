"""Bounds by generating routes instead of listing them. `docs/proofs.md` describes the method."""
