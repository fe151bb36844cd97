"""Naming a relation, so that clauses can choose among relations."""

from typing import Any

from ortools.sat.python import cp_model


def implies(model: cp_model.CpModel, relation: Any) -> cp_model.IntVar:
    """A new literal which, if true, enforces the relation."""
    literal = model.new_bool_var("")
    model.add(relation).only_enforce_if(literal)
    return literal
