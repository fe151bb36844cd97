"""Planning again around the routes that are already loaded."""
