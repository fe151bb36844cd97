"""The exact method: a master that chooses routes, and loading subproblems that correct it."""
