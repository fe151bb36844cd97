"""The exit statuses beyond 0 (all is well) and 1 (someone is unserved, or a plan breaks a rule)."""

BAD_INPUT, FAILED, INTERRUPTED, BROKEN_PIPE = 2, 3, 130, 141
