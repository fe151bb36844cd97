"""One route's axle loads, stop by stop, against their limits."""

from matplotlib.axes import Axes

from stowroute.instances.instance import Instance, VehicleType
from stowroute.instances.plan import Route
from stowroute.reports.wording import with_unit

AXLES = {"front": ("#0072b2", "o"), "rear": ("#d55e00", "s"), "trailer": ("#009e73", "^")}


def draw(axes: Axes, instance: Instance, vehicle: VehicleType, route: Route) -> None:
    states = [route.axle_loads, *(stop.axle_loads for stop in route.stops)]
    for axle, (colour, marker) in AXLES.items():
        loads = [(at, load) for at, state in enumerate(states) if (load := getattr(state, axle, None)) is not None]
        if loads:
            axes.plot(*zip(*loads, strict=True), color=colour, marker=marker, markersize=3, label=axle)
            if (most := getattr(vehicle, f"max_{axle}_axle")) is not None:
                axes.axhline(most, color=colour, linestyle="--", linewidth=0.8)
    ticks = range(0, len(states), len(states) // 16 + 1)
    axes.set_xticks(ticks, [str(at or "depot") for at in ticks])
    axes.set(xlabel="on leaving stop (dashed: the limits)", ylabel=with_unit("axle load", instance.units.weight))
    axes.set_ylim(bottom=0)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
