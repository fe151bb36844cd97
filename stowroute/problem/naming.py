"""Which duty goes to the vehicle of which name. To the search, all of a type's vehicles are alike."""

from collections import Counter
from collections.abc import Mapping, Sequence

from stowroute.instances.instance import Instance
from stowroute.instances.promises import promise_of
from stowroute.problem.evaluator.rules import NO_NAME


class Names:
    """The day's names, numbered from 1. A vehicle of an earlier plan has a number too, even if it has no name."""

    def __init__(self, instance: Instance) -> None:
        kinds = {kind.id: row for row, kind in enumerate(instance.vehicle_types)}
        named = [(kind.id, name) for kind in instance.vehicle_types for name in kind.names or ()]
        promises = filter(None, map(promise_of, instance.customers))
        unnamed = {kind.id for kind in instance.vehicle_types if kind.names is None}
        earlier = [vehicle for promise in promises for vehicle in promise.vehicles if vehicle[0] in unnamed]
        self.numbers = {vehicle: number for number, vehicle in enumerate(dict.fromkeys([*named, *earlier]), 1)}
        self.by_name = {name: self.numbers[kind, name] for kind, name in named}
        self.types = [-1, *(kinds[kind] for kind, _ in self.numbers)]  # by number
        self.labels = ["", *(label for _, label in self.numbers)]  # likewise


def matched(votes: Sequence[Mapping[int, int]]) -> list[int]:
    """For each duty a name, or NO_NAME, so that no two have the same and the most votes are met."""
    names = [max(own, key=own.__getitem__, default=NO_NAME) for own in votes]
    if all(count == 1 for name, count in Counter(names).items() if name):
        return names
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    flow, sink = SimpleMinCostFlow(), len(votes)  # the nodes are the duties, the sink, and then the names
    offers = {
        flow.add_arc_with_capacity_and_unit_cost(duty, sink + name, 1, -count): (duty, name)
        for duty, own in enumerate(votes)
        for name, count in {NO_NAME: 0, **own}.items()
    }
    for name in sorted(set().union(*votes)):
        flow.add_arc_with_capacity_and_unit_cost(sink + name, sink, 1, 0)
    flow.set_nodes_supplies([*range(sink + 1)], [*[1] * sink, -sink])
    flow.solve()
    return [name for arc, (_, name) in offers.items() if flow.flow(arc)]
