"""What a planner meant by the cells of an edited report."""
