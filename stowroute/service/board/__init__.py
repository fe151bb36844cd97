"""What the board keeps: days, their set-up, and each scenario with its history."""
