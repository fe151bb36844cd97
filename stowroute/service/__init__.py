"""`stowroute serve`: the service for programs, and the planning board on it. It plans nothing itself."""
