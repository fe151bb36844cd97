"""The instance and the plan as data, and what makes them consistent."""
