"""A planner's own changes to a plan: `edit` and `places`."""
