"""The plan in a browser: the views in `views/`, the data that they draw, and the pages that need no network."""
