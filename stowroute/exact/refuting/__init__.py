"""Quick proofs that boxes cannot load. Nothing here finds a load: what is not refuted goes to the loader."""
