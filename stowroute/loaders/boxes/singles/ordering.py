"""The order in which items are pushed in, and their preferences: making one, and changing it a little."""

import math

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import below, mix, uniform
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.singles.state import Item

STOP_FIRST = 1e4  # outweighs the rest of an item's priority
NEXT_ALIKE = 0.9  # the chance that a new preference spreads to one more equal box before it


@compiled
def _new_preference(cargo: BoxCargo, box: Item, spread: float) -> None:
    rng, params = cargo.stowage.rng, cargo.stowage.params
    box.by_length = params.by_length * uniform(rng)
    box.by_height = spread * params.by_height * (uniform(rng) - 0.5)
    box.by_side = 0.001 + spread * params.by_side * (uniform(rng) - 0.5)
    box.by_fit = params.by_fit * uniform(rng)
    box.turn = below(rng, cargo.kinds[box.kind].turns) if uniform(rng) < spread * params.fixed_turn_chance else -1
    box.middle = cargo.balance.active and uniform(rng) < spread * params.middle_chance


@compiled
def add_items(cargo: BoxCargo, orders: BoxCargo, customer: int, joins: int, stop: int) -> None:
    """Lists the customer's boxes in `orders` among the items: the longest aboard first, then the sturdy and large."""
    stowage, params = cargo.stowage, cargo.stowage.params
    items, hold, seed = stowage.items, stowage.hold[0], stowage.rng[0]
    for line in range(orders.first_line[customer], orders.first_line[customer + 1]):
        box, copies = stowage.trial[0], orders.lines[line, 1]
        stowage.rng[0] = mix(seed, line)  # so that, where no rule minds the order of the stops, it changes nothing
        box.kind, box.line, box.customer, box.joins, box.stop = orders.lines[line, 0], line, customer, joins, stop
        kind, legs = cargo.kinds[box.kind], stop - joins - 1
        box.priority = STOP_FIRST * legs + math.log(kind.volume) - params.fragile_later * kind.fragile
        box.priority += params.shuffle * uniform(stowage.rng)
        if cargo.rules.bearing:
            box.priority += params.strong_first * math.log(kind.bearing + 1e-30)
        _new_preference(cargo, box, params.first_spread)
        slot = hold.items
        while slot and items[slot - 1].priority < box.priority:
            items[slot - 1 + copies], slot = items[slot - 1], slot - 1
        for copy in range(copies):
            items[slot + copy] = box
        hold.items += copies
        for turn in range(kind.turns):
            hold.narrowest = min(hold.narrowest, cargo.sizes[box.kind, turn, 1])
            hold.lowest = min(hold.lowest, cargo.sizes[box.kind, turn, 2])
    stowage.rng[0] = seed


@compiled
def mutate(cargo: BoxCargo) -> tuple[int, int]:
    """Moves one item of the trial a little, or gives it a new preference. Returns the span that changed."""
    if uniform(cargo.stowage.rng) < cargo.stowage.params.move_chance and cargo.stowage.hold[0].items > 1:
        return _move_an_item(cargo)
    return _redraw_an_item(cargo)


@inlined
def _move_an_item(cargo: BoxCargo) -> tuple[int, int]:
    stowage, params, count = cargo.stowage, cargo.stowage.params, cargo.stowage.hold[0].items
    trial, items, rng = stowage.trial, stowage.items, stowage.rng
    reach = 1 + int(uniform(rng) ** 2 * max(params.move_reach, count * (0.2 if cargo.rules.lifo else 0.8)))
    first = below(rng, count - min(reach, count - 1))
    last = min(first + reach, count - 1)
    while cargo.balance.axles.shape[1] and trial[last].stop != trial[first].stop:  # see `weighing.setbacks`
        last -= 1
    if uniform(rng) < params.swap_chance:
        trial[first], trial[last] = items[last], items[first]
    else:
        shift = 1 if uniform(rng) < 0.5 else last - first
        for slot in range(first, last + 1):
            trial[slot] = items[first + (slot - first + shift) % (last - first + 1)]
    if uniform(rng) < params.redraw_chance:
        _new_preference(cargo, trial[first], 1.0)
    return first, last


@inlined
def _redraw_an_item(cargo: BoxCargo) -> tuple[int, int]:
    trial, rng, count = cargo.stowage.trial, cargo.stowage.rng, cargo.stowage.hold[0].items
    first = last = below(rng, count)
    _new_preference(cargo, trial[first], 1.0)
    if uniform(rng) < cargo.stowage.params.alike_chance:
        while uniform(rng) < NEXT_ALIKE and first and trial[first - 1].line == trial[last].line:
            trial[first - 1], first = trial[last], first - 1
        while last + 1 < count and trial[last + 1].line == trial[first].line:
            trial[last + 1], last = trial[first], last + 1
    return first, last
