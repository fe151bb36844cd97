"""From an instance to a validated plan: the steps that the API and the command line share."""
