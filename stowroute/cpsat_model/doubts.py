"""Why a load model gives neither a load nor a proof, where more time would not help."""

TOO_CLOSE = "the sizes are not round, and the load is too close to a limit to tell whether it fits"
OFF_THE_GRID = "the load is too close to a limit of the rules to tell whether it can be kept"
NO_WAY_IN = "rules.loading_reach could be kept only at its very limit, or by passing a box through or beneath another"
LOOSE_AND_NOT_ROUND = "the sizes are not round, and the exact model takes loose boxes only where they are"
CARTONS_AND_LOOSE_BOXES = "the exact model does not take loose boxes beside pallets of cartons"
CARTONS = "the exact model counts cartons by their room and weight, and does not build them"
WEIGHT_TOO_CLOSE = "the weight with the pallets' tare is too close to the vehicle's limit to tell"


def too_many(count: int, what: str, most: int) -> str:
    return f"the exact model takes at most {most} {what}, not {count}"


def not_modelled(*rules: str, top_loads: bool = False) -> str:
    names = [f"rules.{rule}" for rule in rules] + ["a box type's max_top_load"] * top_loads
    return f"the exact model cannot rule a load out under {' and '.join(names)}"
