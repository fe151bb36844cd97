"""Roads without a server of the user's: a network is built from an OpenStreetMap file, and OSRM is run on it."""
