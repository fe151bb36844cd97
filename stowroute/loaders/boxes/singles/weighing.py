"""How far a load of boxes is from keeping the axle and side limits."""

from stowroute.jit.compiling import compiled
from stowroute.loaders.balance import narrowed, near_share
from stowroute.loaders.boxes.cargo import BoxCargo, mass_of


@compiled
def setbacks(cargo: BoxCargo) -> tuple[float, float]:
    """The range in which the trial may be set back from the cab, for every box loaded in turn.

    With axles on, the items are in order of stop, so this covers what is aboard after each stop.
    """
    hold, trial = cargo.stowage.hold[0], cargo.stowage.trial
    weight, moment, least, most, front = 0.0, 0.0, 0.0, 1e18, 0
    for index in range(hold.items):
        box = trial[index]
        added = mass_of(cargo, box)
        weight, moment = weight + added, moment + added * (box.x + box.far) / 2
        least, most = narrowed(cargo.balance.axles[hold.vehicle], weight, moment, least, most)
        front = max(front, box.far)
    return least, min(most, max(hold.length - front, 0))


@compiled
def imbalance(cargo: BoxCargo) -> float:
    """As a volume, so that it adds to what sticks out of the door. 0 if the limits are kept."""
    hold, trial = cargo.stowage.hold[0], cargo.stowage.trial
    near = weight = side_moment = 0.0
    for index in range(hold.items):
        box = trial[index]
        if box.boxes:
            added = mass_of(cargo, box)
            near, weight = near + added * near_share(box.y, box.right, hold.width), weight + added
            side_moment += added * (box.y + box.right - hold.width) / 2
    over = max(near, weight - near) - cargo.balance.side_limits[hold.vehicle]
    least, most = setbacks(cargo)
    excess = hold.room * (0.3 * min(max(least - most, 0.0) / hold.length, 1.0) + (over / weight if over > 0 else 0.0))
    if hold.centring:  # less than 1, which is the least that can stick out
        return excess + 1 if excess else abs(side_moment) / weight / hold.width if weight else 0.0
    return excess
