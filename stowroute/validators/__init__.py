"""The only judge of a plan. Shares no rule code with any solver, so that it can catch their mistakes."""
