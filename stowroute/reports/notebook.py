"""An instance or a plan as a few lines of HTML, for a notebook to show. Every text is escaped."""

from collections.abc import Sequence
from html import escape

from stowroute.instances.doubts import Doubt, listed
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.shares import counts_of, weight_of
from stowroute.reports import doubts
from stowroute.reports.details import address_of, details_of
from stowroute.reports.tours import window_in_words
from stowroute.reports.wording import counted, meaning, short, visible, with_unit

MOST_ROWS, MOST_STOPS = 10, 12


def instance_html(instance: Instance) -> str:
    units = instance.units
    weight = with_unit("weight", units.weight)
    sizes = [
        counted(len(instance.customers), "customer"),
        *[counted(len(instance.all_depots), "depot")] * instance.has_places,
    ]
    sizes += [counted(len(instance.vehicle_types), "vehicle type"), f"loaded by {instance.cargo}"]
    vehicles = [
        [
            *(kind.id, "any" if kind.owned is None else kind.owned, _in_short(kind.names or (), ", ")),
            _in_short(list((kind.drivers or {}).values()), ", ") or details_of(kind).get("driver"),
            " \u00d7 ".join(short(side) for side in (kind.length, kind.width, kind.height) if side),
            kind.max_weight,
        ]
        for kind in instance.vehicle_types[:MOST_ROWS]
    ]
    customers = [
        [
            *(customer.id, details_of(customer).get("name"), address_of(customer)),
            ", ".join(window_in_words(instance, window) for window in customer.all_windows),
            *(sum(counts_of(customer)) or None, float(weight_of(instance, customer))),
        ]
        for customer in instance.customers[:MOST_ROWS]
    ]
    fleet = ["vehicle", "count", "names", "driver", with_unit("hold", units.length), f"most {weight}"]
    return _whole(
        doubts.doubts_of(instance),
        _line(instance.name or "Instance", ", ".join(sizes)),
        _table(fleet, vehicles, len(instance.vehicle_types)),
        _table(["customer", "name", "address", "window", "items", weight], customers, len(instance.customers)),
    )


def plan_html(plan: Plan) -> str:
    """A plan does not know its units, so it shows neither them nor clock times."""
    routes = [
        [
            *(number, route.vehicle_type, route.vehicle_name or route.vehicle, route.distance, route.weight),
            *(len(route.pallets or ()) or None, len(route.boxes or ()) or None),
            _in_short([stop.customer for stop in route.stops], " > "),
        ]
        for number, route in enumerate(plan.routes[:MOST_ROWS], 1)
    ]
    unserved = [[entry.customer, entry.reason] for entry in plan.unserved[:MOST_ROWS]]
    left = [[e.customer, e.type or f"line {(e.line or 0) + 1}", e.count] for e in (plan.left or ())[:MOST_ROWS]]
    distance = f", distance {plan.distance:,.2f}" * (plan.left is None)
    totals = f"cost {plan.cost:,.2f}{distance}, {counted(plan.vehicles, 'vehicle')}"
    totals += f", {counted(len(plan.skipped), 'customer')} skipped" if plan.skipped else ""
    totals += "" if plan.now is None else f", replanned at {short(plan.now)}"
    totals += f", off the road: {', '.join(plan.out)}" if plan.out else ""
    header = ["route", "vehicle type", "vehicle", "distance", "weight", "pallets", "boxes", "stops"]
    return _whole(
        list(plan.doubts or ()),
        _line(f"Plan, {plan.status}", f"{totals}. {meaning(plan)}"),
        _table(["not served", "why"], unserved, len(plan.unserved)),
        _table(["left for", "of", "count"], left, len(plan.left or ())),
        _table(header, routes, len(plan.routes)),
    )


def _in_short(names: Sequence[str], between: str) -> str:
    return between.join(names[:MOST_STOPS]) + f" and {len(names) - MOST_STOPS:,} more" * (len(names) > MOST_STOPS)


def _text(value: object) -> str:
    return escape(visible(short(value) if isinstance(value, float) else "" if value is None else str(value)))


def _line(title: str, text: str) -> str:
    return f"<p><b>{_text(title)}</b>: {_text(text)}</p>"


def _table(header: Sequence[str], rows: Sequence[Sequence[object]], total: int) -> str:
    """Without its empty columns."""
    kept = [at for at in range(len(header)) if any(row[at] not in (None, "") for row in rows)]
    lines = ["".join(f"<th>{_text(header[at])}</th>" for at in kept)]
    lines += ["".join(f"<td>{_text(row[at])}</td>" for at in kept) for row in rows]
    lines += [f'<td colspan="{len(kept)}">and {total - len(rows):,} more</td>'] * (total > len(rows))
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>" if rows else ""


def _whole(doubted: list[Doubt], *parts: str) -> str:
    """The classes keep a notebook from reading text between dollar signs as mathematics."""
    items = "".join(f"<li>{_text(line)}</li>" for line in listed(doubted))
    alert = f'<p style="color:{doubts.COLOUR}"><b>{doubts.heading(doubted)}</b></p><ul>{items}</ul>' if doubted else ""
    return f'<div class="tex2jax_ignore mathjax_ignore">{alert}{"".join(parts)}</div>'
