"""Loading a small stretch: all its boxes are separated at once, and only those that meet can clash."""

from stowroute.jit.compiling import compiled
from stowroute.jit.records import Table
from stowroute.loaders.boxes.cargo import BoxCargo
from stowroute.loaders.boxes.rules import AT_DEPOT
from stowroute.loaders.boxes.singles.ordering import add_items
from stowroute.loaders.boxes.singles.search import begin_try, separate_by_legs
from stowroute.loaders.boxes.transfers.state import Consignment, copy_place


@compiled
def load_together(
    delivered: BoxCargo, collected: BoxCargo, vehicle: int, stretch: Table[Consignment], try_number: int
) -> bool:
    """Adds its rows, each with the number of its consignment within the stretch."""
    work, stowage = delivered.transferring, delivered.stowage
    begin_try(delivered, vehicle, try_number)
    for index in range(len(stretch)):
        own = stretch[index]
        add_items(delivered, delivered if own.joins == AT_DEPOT else collected, own.customer, own.joins, own.leaves)
    if not separate_by_legs(delivered, try_number):
        return False
    for level in range(stowage.hold[0].items):
        item, row = stowage.items[level], work.rows[work.progress[0].rows]
        copy_place(row, item)
        row.stop = 0
        while stretch[row.stop].joins != item.joins or stretch[row.stop].leaves != item.stop:
            row.stop += 1
        work.progress[0].rows += 1
    return True
