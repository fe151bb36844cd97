"""A second proof of a small box day's optimum. Nothing here imports Stowroute, so it shares none of its mistakes."""
