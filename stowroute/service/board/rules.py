"""The rules that a planner sets on the board. They lie over the day's orders, and so outlast a new export."""

from typing import Literal

from stowroute.errors import InputError
from stowroute.instances.faults import suggestion
from stowroute.instances.instance import Customer, Instance
from stowroute.instances.places import TIES
from stowroute.instances.records import Id, Record
from stowroute.service.documents import Json


class CustomerRules(Record):
    """A field that is left out stays as it is, and null lifts its rule."""

    vehicle: Id | None = None
    """The name of the only vehicle that may serve it."""
    usual_vehicle: Id | None = None
    position: Literal["first", "last"] | None = None
    together_with: tuple[Id, ...] | None = None
    before: tuple[Id, ...] | None = None


def rules_of(customer: Customer) -> Json:
    return {name: value for name in CustomerRules.model_fields if (value := getattr(customer, name))}


def changed(rules: Json, instance: Instance, customers: dict[str, CustomerRules], costs: Json) -> Json:
    known, own = {customer.id for customer in instance.customers}, dict(rules.get("customers", {}))
    for name, change in customers.items():
        for id in (id for id in (name, *(change.together_with or ()), *(change.before or ())) if id not in known):
            raise InputError(f"the day has no customer {id!r:.60}{suggestion(id, known)}")
        own[name] = own.get(name, {}) | change.model_dump(mode="json", exclude_unset=True)
    return {"customers": own, "costs": rules.get("costs", {}) | costs}


def ruled(instance: Instance, rules: Json) -> Instance:
    """A rule is dropped as far as it is about a customer who has cancelled."""
    known, own = {customer.id for customer in instance.customers}, rules.get("customers", {})

    def with_rules(customer: Customer) -> Customer:
        fields = own[customer.id]
        ties = {tie: tuple(id for id in fields[tie] or () if id in known) or None for tie in TIES if tie in fields}
        return customer.model_copy(update=fields | ties)

    customers = tuple(with_rules(customer) if customer.id in own else customer for customer in instance.customers)
    day = instance.model_copy(
        update={"customers": customers, "costs": instance.costs.model_copy(update=rules["costs"])}
    )
    if faults := day.contradictions():
        raise InputError(*faults)
    return day.looked_over()
