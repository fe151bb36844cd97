"""For tests that compare days, and are not about doubts or details."""

# Made-up days have made-up units.
DOUBTS_OF_THE_DATA = (
    "ignore:.*(no weight limit|it is not kept|no axle limit|is the unit right|from the rest|no speed|count of 0"
    "|no unloading time)"
)


def as_planned(day):
    """Without what no solver reads."""

    def bare(records):
        return tuple(record.model_copy(update={"details": {}}) for record in records)

    return day.model_copy(
        update={"customers": bare(day.customers), "vehicle_types": bare(day.vehicle_types), "doubts": ()}
    )
