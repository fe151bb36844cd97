"""Setting up a search: the lots and drops in loading order, and what is known of them before any is placed."""

import math

import numpy as np

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.rng import reseed, uniform
from stowroute.loaders.boxes.blocks.parameters import FIRST_VARIED
from stowroute.loaders.boxes.blocks.state import CELLS, SAMPLES, Lot
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.clearance import kind_may_rest
from stowroute.loaders.boxes.rules import ENDLESS

PARTNERS = 24  # lots, against which each lot is tried to see what it can carry and rest on
MOST_SCARCITY = 3.0
BALANCED_PLACES = 3  # either side of a space, and its middle


@compiled
def set_up(cargo: BoxCargo, vehicle: int, stops: np.ndarray) -> bool:
    """False if there are more lots than any hold has room for."""
    job = cargo.building.job[0]
    job.vehicle, job.refused_work = vehicle, 0.0
    job.length, job.width, job.height = cargo.holds[vehicle, 0], cargo.holds[vehicle, 1], cargo.holds[vehicle, 2]
    job.room = float(job.length) * job.width * job.height
    if not _list_lots(cargo, stops):
        return False
    _choose_manner(cargo)
    if cargo.building.request[0].all_or_none and cargo.building.request[0].seed >= FIRST_VARIED:
        _vary_manner(cargo)
    _measure_drops(cargo)
    _rank_lots(cargo)
    _take_samples(cargo)
    for axis in range(3):
        _tabulate_fillable(cargo, axis)
    return True


@inlined
def _list_lots(cargo: BoxCargo, stops: np.ndarray) -> bool:
    """The last stop comes first. Where no rule minds their order, the stops go by number, so it changes nothing."""
    building, rules, job = cargo.building, cargo.rules, cargo.building.job[0]
    job.lots = job.drops = job.boxes = 0
    job.volume = job.value = job.typical = 0.0
    customer = 0
    for position in range(len(stops) - 1, -1, -1):
        customer = stops[position] if rules.by_stop else _next_by_number(stops, customer)
        opens_drop = rules.in_drops or rules.walls or not job.drops
        for line in range(cargo.first_line[customer], cargo.first_line[customer + 1]):
            offer = building.offers[line]
            count = cargo.lines[line, 1] if building.request[0].all_or_none else offer.count
            if not count:
                continue
            if job.lots == len(building.lots):
                return False
            if opens_drop:
                drop = building.drops[job.drops]
                drop.first_lot, drop.boxes, drop.volume = job.lots, 0, 0.0
                job.drops, opens_drop = job.drops + 1, 0
            lot, drop = building.lots[job.lots], building.drops[job.drops - 1]
            lot.line, lot.kind, lot.customer, lot.count = line, cargo.lines[line, 0], customer, count
            volume = cargo.kinds[lot.kind].volume
            lot.stop, lot.value, lot.weight = position * rules.by_stop, offer.value * volume, offer.weight
            job.lots, job.boxes = job.lots + 1, job.boxes + count
            job.volume, job.value = job.volume + count * volume, job.value + count * lot.value
            job.typical += count * volume * volume
            drop.end_lot, drop.boxes, drop.volume = job.lots, drop.boxes + count, drop.volume + count * volume
    job.typical /= max(job.volume, 1.0)
    return True


@inlined
def _next_by_number(stops: np.ndarray, after: int) -> int:
    following = ENDLESS
    for position in range(len(stops)):
        if after < stops[position] < following:
            following = stops[position]
    return following


@inlined
def _choose_manner(cargo: BoxCargo) -> None:
    """Where blocks may go, which rules need checking, and which constants hold."""
    rules, params, job = cargo.rules, cargo.building.params, cargo.building.job[0]
    several, lifted = job.drops > 1, False
    for number in range(job.lots):
        lifted |= cargo.kinds[cargo.building.lots[number].kind].highest < job.height
    job.pushed_in = several or rules.walls != 0 or rules.loading_reach >= 0 or cargo.balance.axles.shape[1] > 0
    job.pushed_in |= rules.in_turn or (job.lots > 0 and cargo.lanes[cargo.building.lots[0].stop] < job.width)
    job.in_columns = rules.whole_stack or rules.walls
    job.checked = job.pushed_in or job.in_columns or rules.restricted or cargo.balance.active or int(lifted)
    job.checked |= rules.equilibrium | rules.on_deck
    job.choosy = rules.restricted != 0 or rules.by_stop != rules.in_drops
    job.at_door = cargo.building.request[0].any_corner and not job.pushed_in
    job.at_ceiling = job.at_door and not (rules.support or job.checked)
    job.few_boxes = params.drops_few_boxes if several else params.few_boxes
    job.contact = params.drops_contact if several else params.contact
    job.near = params.drops_near if several else params.near
    job.across = params.drops_across if several else params.across
    job.up = params.drops_up if several else params.up
    job.usable = params.drops_usable if several else params.usable
    job.shallow = params.drops_shallow if several else 0.0
    job.trust_across = params.drops_trust_across if several else 1.0
    job.trust_up = params.drops_trust_up if several else 1.0
    job.places = max(cargo.building.request[0].places, BALANCED_PLACES if cargo.balance.active else 1)


@inlined
def _vary_manner(cargo: BoxCargo) -> None:
    """The tuned constants are the best on average, and seldom the best for one load."""
    job = cargo.building.job[0]
    reseed(cargo.building.rng, cargo.building.request[0].seed, 1)
    job.shallow = max(job.shallow + _within(cargo, 0.5), 0.0)
    job.few_boxes = max(job.few_boxes + _within(cargo, 0.15), 0.0)
    job.across = max(job.across + _within(cargo, 0.25), 0.0)
    job.up += _within(cargo, 0.25)
    job.contact = min(job.contact + _within(cargo, 0.4), 1.0)
    job.trust_across = min(job.trust_across + _within(cargo, 0.2), 1.0)
    job.trust_up = min(job.trust_up + _within(cargo, 0.35), 1.0)


@compiled
def _within(cargo: BoxCargo, most: float) -> float:
    return cargo.building.params.variety * most * (2 * uniform(cargo.building.rng) - 1)


@inlined
def _measure_drops(cargo: BoxCargo) -> None:
    """The smallest box that is still to come, and how much each drop must leave for the reserved boxes after it."""
    building, job, request = cargo.building, cargo.building.job[0], cargo.building.request[0]
    shortest = narrowest = lowest = ENDLESS
    volume = weight = 0.0
    for number in range(job.drops - 1, -1, -1):
        drop, kept_volume, kept_weight, is_reserved = building.drops[number], volume, weight, True
        for index in range(drop.first_lot, drop.end_lot):
            lot, sizes = building.lots[index], cargo.sizes[building.lots[index].kind]
            for turn in range(cargo.kinds[lot.kind].turns):
                shortest, narrowest = min(shortest, sizes[turn, 0]), min(narrowest, sizes[turn, 1])
                lowest = min(lowest, sizes[turn, 2])
            if building.offers[lot.line].reserved:
                volume, weight = volume + lot.count * cargo.kinds[lot.kind].volume, weight + lot.count * lot.weight
            else:
                is_reserved = False
        drop.shortest, drop.narrowest, drop.lowest = shortest, narrowest, lowest
        depth = 0.0 if is_reserved else min(request.reserve * kept_volume / job.room, 1.0) * job.length
        drop.door = job.length - math.ceil(depth)
        drop.max_weight = request.max_weight - (0.0 if is_reserved else kept_weight)
        drop.max_volume = request.max_volume - (0.0 if is_reserved else kept_volume)


@inlined
def _rank_lots(cargo: BoxCargo) -> None:
    """Boxes that need the floor go first, and heavy ones last where the weight limit binds before the room."""
    building, params = cargo.building, cargo.building.params
    job, request, weight = building.job[0], building.request[0], 0.0
    for number in range(job.lots):
        weight += building.lots[number].count * building.lots[number].weight
    scarcity = min(weight / request.max_weight / max(job.volume / job.room, 1.0) - 1, MOST_SCARCITY) if weight else 0.0
    reseed(building.rng, request.seed, 0)
    for number in range(job.lots):
        lot = building.lots[number]
        carries, rests = _stackable_shares(cargo, lot) if job.checked else (1.0, 1.0)
        lot.carries = params.bare_top + (1 - params.bare_top) * carries
        lot.carries *= job.trust_up
        lot.rests = rests
        lot.rank = (1 + params.floor_first * (1 - rests)) * building.offers[lot.line].preference
        lot.bears = cargo.kinds[lot.kind].top_load * job.volume / weight if weight else np.inf
        if scarcity > 0:
            lot.rank /= 1 + scarcity * (lot.weight / weight) / (cargo.kinds[lot.kind].volume / job.volume)
        if request.seed:
            lot.rank *= math.exp(params.noise * (2 * uniform(building.rng) - 1))


@inlined
def _stackable_shares(cargo: BoxCargo, lot: Lot) -> tuple[float, float]:
    """Of the load's volume: the share that may rest on this lot's boxes, and the share that they may rest on."""
    job, kind = cargo.building.job[0], cargo.kinds[lot.kind]
    volume = upper = lower = 0.0
    for number in range(0, job.lots, job.lots // PARTNERS + 1):
        other = cargo.building.lots[number]
        own = other.count * cargo.kinds[other.kind].volume
        volume += own
        later = (other.stop - lot.stop) * (job.drops == 1)  # among drops, their order sees to that
        upper += own * (later <= 0 and kind_may_rest(cargo, other.kind, lot.kind))
        lower += own * (later >= 0 and kind_may_rest(cargo, lot.kind, other.kind))
    return upper / volume, lower / volume * min(kind.highest / job.height, 1.0)


@inlined
def _take_samples(cargo: BoxCargo) -> None:
    building, job, taken, volume = cargo.building, cargo.building.job[0], 0, 0.0
    for number in range(job.lots):
        lot, sizes, lowest = building.lots[number], cargo.sizes[building.lots[number].kind], 0
        for turn in range(cargo.kinds[lot.kind].turns):
            lowest = turn if sizes[turn, 2] < sizes[lowest, 2] else lowest
        volume += lot.count * cargo.kinds[lot.kind].volume
        while taken < SAMPLES and (taken + 0.5) * job.volume < volume * SAMPLES:
            sample, taken = building.samples[taken], taken + 1
            sample.short, sample.long = min(sizes[lowest, 0], sizes[lowest, 1]), max(sizes[lowest, 0], sizes[lowest, 1])
            sample.height, sample.stacks = sizes[lowest, 2], lot.rests > 0.2


@inlined
def cell_of(side: int) -> int:
    """The length of a cell of `Building.fillable`, along a side of the hold."""
    return side // CELLS + 1


@compiled
def _tabulate_fillable(cargo: BoxCargo, axis: int) -> None:
    """A knapsack table of the sums of the boxes' edges."""
    building, job = cargo.building, cargo.building.job[0]
    cell = cell_of(cargo.holds[job.vehicle, axis])
    cells, is_sum, edges, count = cargo.holds[job.vehicle, axis] // cell + 1, building.edges[0], building.edges[1], 0
    for gap in range(cells):
        is_sum[gap] = gap == 0
    for number in range(job.lots):
        kind = building.lots[number].kind
        for turn in range(cargo.kinds[kind].turns):
            edge = max(cargo.sizes[kind, turn, axis] // cell, 1)
            if edge < cells:
                is_sum[edge] = 1
    filled = 0
    for gap in range(cells):
        is_edge, index = gap > 0 and is_sum[gap] > 0, 0
        while index < count and not is_sum[gap]:
            is_sum[gap], index = is_sum[gap - edges[index]], index + 1
        if is_edge:
            edges[count], count = gap, count + 1
        filled = gap if is_sum[gap] else filled
        building.fillable[axis, gap] = filled * cell
