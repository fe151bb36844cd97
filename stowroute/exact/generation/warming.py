"""Compiling the kernels of route generation, so that a run can do it before its clock starts."""

import numpy as np

from stowroute.exact.generation.graph import Graph, Limits, Node
from stowroute.exact.generation.labelling import Scope, new_labelling, settle
from stowroute.exact.generation.q_routes import path_table, through_routes
from stowroute.jit.records import new_table
from stowroute.jit.reference import by_reference
from stowroute.problem.budget import Budget


def warm_up() -> None:
    nodes, arcs = new_table(Node, 2), np.ones((2, 2))
    nodes["units"][1] = 1
    graph = Graph(arcs, arcs, arcs, nodes, Limits(1, 1.0, 1.0, 1.0, 0.0, 0.0, 1))
    if table := path_table(graph, Budget(), backwards=False):
        through_routes(table, table)
        neighbours, bits = np.array([[0], [1]]), np.zeros((2, 2), np.int8)
        settle(by_reference(new_labelling(graph, Scope(0.0, 0, 0.0, 0), table.least, neighbours, bits, 10)), 2)
