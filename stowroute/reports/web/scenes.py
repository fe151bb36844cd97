"""What the views draw of one route: its figures, its stops and its load."""

from collections.abc import Sequence
from dataclasses import asdict

from stowroute.instances.clock import seconds_in
from stowroute.reports import details, marks, timeline, unloading
from stowroute.reports.listed_lines import without_lines
from stowroute.reports.tours import Tour
from stowroute.reports.web.overview import Json
from stowroute.reports.web.steps import load_of
from stowroute.reports.wording import money

Pair = tuple[str, str]


def scene(tour: Tour) -> Json:
    """For the planner, who may know all. What is `unprinted` is left off a print, which may go to a driver."""
    day, data = tour.day, own_scene(tour, tour.day.tours)
    cost, unit = day.ledger.printed[0][tour.number - 1], day.instance.units.cost
    parts = [(name, money(paid)) for name, paid in asdict(cost).items() if paid]
    data["unprinted"] = [("cost", money(cost.total, unit)), *(parts if len(parts) > 1 else ())]
    for at, (stop, saving) in enumerate(zip(data["stops"], day.ledger.savings[tour.number - 1], strict=True)):
        others = [str(other + 1) for other in day.ledger.tied[tour.number - 1][at] if other != at]
        tied = f" with stop{'s' * (len(others) > 1)} {', '.join(others)}" * bool(others)
        stop["unprinted"] = [] if saving is None else [f"Dropping it{tied} would save {money(saving, unit)}"]
    return data


def own_scene(tour: Tour, known: Sequence[Tour]) -> Json:
    """For a driver: it tells of no routes but the `known`, among which it counts, and nothing of money."""
    day, load = tour.day, load_of(tour)
    start, end = _ends(tour)
    shares = {"payload": tour.weight_used, tour.room[0]: tour.room_used}
    return {
        "route": known.index(tour),
        "title": tour.title,
        "facts": [_facts(tour)],
        "meters": [(name, round(share, 3)) for name, share in shares.items() if share is not None],
        "span": (tour.leaves, tour.returns),
        "ticks": timeline.ticks(day, tour.leaves, tour.returns),
        "start": start,
        "end": end,
        "stops": [_stop(tour, at, known) for at in range(len(tour.customers))],
        "halts": [
            {
                "kind": halt.activity,
                "before": halt.stop,
                "text": f"{day.clock(halt.start)}\u2013{day.clock(halt.end)}, {unloading.halt_in_words(tour, halt)}",
            }
            for halt in tour.halts
        ],
        "colours": load and tour.colours,
        "load": load,
    }


def _facts(tour: Tour) -> list[Pair]:
    day, distance = tour.day, tour.route.distance
    facts = [("driver", tour.driver)] if tour.driver else []
    if day.timed:
        facts.append(
            (f"leaves {tour.origin.id}" if len(day.instance.all_depots) > 1 else "leaves", day.clock(tour.leaves))
        )
    if day.timed and not tour.is_towed:
        facts.append(("back" if tour.destination == tour.origin else f"ends at {tour.ending}", day.clock(tour.returns)))
    facts += [("distance", day.amount(round(distance, 1), "distance"))] if distance and not day.is_packed else []
    facts.append(("load", day.amount(tour.weight, "weight")))
    facts += [("volume", day.amount(tour.volume, "volume"))] * day.has_volumes
    facts += [("collects", day.amount(tour.collected, "weight"))] * bool(tour.pickups)
    facts += [("most aboard", day.amount(tour.heaviest, "weight"))] * tour.has_transfers
    facts += [("since the old plan", "changed" if tour.is_changed else "as before")] * bool(tour.change)
    own = details.printed(day.instance, tour.details)
    return facts + [(header, text) for header, text in own.items() if header != "driver"]


def _ends(tour: Tour) -> tuple[str | None, str | None]:
    day = tour.day
    if day.is_packed:
        return None, None
    leaves, returns = (f" at {day.clock(time)}" * day.timed for time in (tour.leaves, tour.returns))
    end = f"Is towed to {tour.ending}" if tour.is_towed else f"Reaches {tour.ending}{returns}"
    return f"Leaves {tour.origin.id}{leaves}", end if tour.destination else None


def _stop(tour: Tour, at: int, known: Sequence[Tour]) -> Json:
    day, customer = tour.day, tour.customers[at]
    own, windows = without_lines(customer), () if day.is_packed else customer.all_windows
    orders = ", ".join(filter(None, tour.orders_at(at)))
    numbers = [f"customer {customer.id}"] * (details.name_of(customer) != customer.id)
    numbers += [f"order {orders}"] * bool(orders)
    more = ["; ".join(numbers)] * bool(numbers)
    more += details.under_headers(day.instance, own, (*details.OF_A_PLACE, "order"))
    more += [f"Then aboard: {day.amount(tour.weights_aboard[at + 1], 'weight')}"] if tour.has_transfers else []
    texts = {
        "address": details.address_of(customer),
        "when": day.timed and _when(tour, at),
        "window": windows and f"window{'s' * (len(windows) > 1)} {day.windows(customer)}",
        "notes": own.get("notes"),
        "phone": own.get("phone"),
        "dial": details.tel_link(own.get("phone", "")),
        "geo": details.geo_link(customer),
    }
    split, parts = _rest_of_the_order(tour, at, known)
    flags = [("waits", text) for text in _waits(tour, at)] + [("late", text) for text in unloading.lateness(tour, at)]
    flags += [("late", text) for text in marks.breakdown_at(tour, at)]
    flags += [("transfer", text) for text in marks.transfers_at(tour, at)]
    flags += [("split", split)] if split else []
    flags += [("moved", text) for text in marks.changes_at(tour, at, for_planner=known is day.tours)]
    flags += [("rule", text) for text in marks.rules_at(tour, at)]
    # A doubt's own words may name other customers, so they are only at the head of the planner's page.
    flags += [("doubt", "The planner should check this stop")] * (customer.id in day.doubts_about)
    off = "To hand over" if tour.is_left_at(at) else "Comes off"
    goods = [(off, unloading.comes_off(tour, at))] if tour.delivers_at(at) or tour.transfers_to(at) else []
    goods += [("Comes aboard", unloading.comes_aboard(tour, at))] if at in tour.pickups else []
    return {key: text for key, text in texts.items() if text} | {
        "id": customer.id,
        "name": details.name_of(customer),
        "amount": _amount(tour, at),
        "times": [round(time, 3) for time in tour.times[at]],
        "windows": windows,
        "flags": flags,
        "parts": parts,
        "more": more,
        "goods": goods,
    }


def _amount(tour: Tour, at: int) -> str:
    weight = tour.weight_at(at) + sum(pickup.weight for pickup in tour.transfers_to(at))
    parts = [tour.day.amount(weight, "weight")] * bool(weight)
    return ", ".join(parts + ["collects"] * (at in tour.pickups)) if tour.day.instance.units.weight else ""


def _when(tour: Tour, at: int) -> str:
    arrival, start, departure = map(tour.day.clock, tour.times[at])
    return ", ".join([f"arrives {arrival}", *[f"starts {start}"] * (start != arrival), f"leaves {departure}"])


def _waits(tour: Tour, at: int) -> list[str]:
    """Between the times as they are printed, and not counting a break that is taken meanwhile."""
    day, (arrival, start, _) = tour.day, tour.times[at]
    if not day.timed or day.clock(arrival) == day.clock(start):
        return []
    if seconds := seconds_in(day.instance.units.time):
        arrival, start = ((time * seconds + 1e-4) // 60 * 60 / seconds for time in (arrival, start))
    waiting = start - arrival - sum(max(min(halt.end, start) - max(halt.start, arrival), 0) for halt in tour.halts)
    return [f"Waits {day.duration(waiting)}"] if waiting > 0 and day.duration(waiting) != day.duration(0) else []


def _rest_of_the_order(tour: Tour, at: int, known: Sequence[Tour]) -> tuple[str | None, list[Json]]:
    """Where it is in words, and the way to each other part."""
    day, name = tour.day, tour.customers[at].id
    if name not in day.split:
        return None, []
    others = [(other, other.position[name]) for other in day.tours if other is not tour and name in other.position]
    named = {f"{day.noun} {other.number}, stop {stop + 1}": (other, stop) for other, stop in others if other in known}
    rest = [f"on {where}" for where in named] + ["on another vehicle"] * (len(named) < len(others))
    rest += ["left behind"] * any(entry.customer == name for entry in day.left)
    parts = [
        {"route": known.index(other), "stop": stop, "text": f"Go to {where}"} for where, (other, stop) in named.items()
    ]
    return f"Split order: the rest is {' and '.join(rest)}" if rest else None, parts
