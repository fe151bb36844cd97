"""Stowroute plans delivery routes and how each vehicle is loaded, together."""

__version__ = "0.1.0"
