"""CP-SAT subproblems of the search. Each frees a few routes of the best plan and keeps the rest fixed."""
