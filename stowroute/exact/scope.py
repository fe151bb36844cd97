"""What the exact method does not take."""

from stowroute.instances.instance import Instance


def beyond_proof(instance: Instance, split: bool) -> str | None:
    features = {
        "soft windows (costs.lateness, lateness_cost)": instance.has_soft_windows,
        "costs.weight_gap": instance.costs.weight_gap,
        "costs.side_offset": instance.costs.side_offset,
        "rules.pattern 'walls'": instance.rules.pattern == "walls",
        "an order that must be split": split,
    }
    return ", or ".join(name for name, used in features.items() if used) or None
