"""What the exact method does not take."""

from stowroute.instances.instance import Instance
from stowroute.instances.promises import promise_of
from stowroute.instances.shares import may_be_shared


def beyond_proof(instance: Instance, split: bool) -> str | None:
    """The proofs know only whole orders, so they say nothing of a day on which a split might be cheaper."""
    is_free = instance.rules.split == "free" and any(may_be_shared(instance, c) for c in instance.customers)
    features = {
        "soft windows (costs.lateness, lateness_cost)": instance.has_soft_windows,
        "keeping to an earlier plan": any(own and own.price for own in map(promise_of, instance.customers)),
        "costs.weight_gap": instance.costs.weight_gap,
        "costs.side_offset": instance.costs.side_offset,
        "rules.pattern 'walls'": instance.rules.pattern == "walls",
        "an order that must be split": split and not is_free,
        "rules.split 'free'": is_free,
    }
    return ", or ".join(name for name, used in features.items() if used) or None


def hard_to_prove(instance: Instance) -> str | None:
    """The rules that it takes, but with which a proof may stay open however long it runs, or be slow to come."""
    kinds = instance.vehicle_types
    features = {
        "several trips": instance.has_trips,
        "breaks": any(kind.breaks for kind in kinds),
        "rests": any(kind.rest for kind in kinds),
        "traffic": instance.traffic,
    }
    return " and ".join(name for name, used in features.items() if used) or None
