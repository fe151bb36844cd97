"""CP-SAT models: picking, floor layout, box layout, routing, and the choice among routes."""
