"""Loading without routing: which goods go on which vehicles, and where they stand. `job.py` runs the steps."""
