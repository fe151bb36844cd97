"""CP-SAT subproblems of the search. Each is given the best plan, or a district, and returns one that is no worse."""
