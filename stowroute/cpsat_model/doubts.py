"""Why a load model gives neither a load nor a proof, where more time would not help."""

TOO_CLOSE = "the sizes are not round, and the load is too close to a limit to tell whether it fits"
OFF_THE_GRID = "the load is too close to a limit of the rules to tell whether it can be kept"
WEIGHT_TOO_CLOSE = "the weight with the pallets' tare is too close to the vehicle's limit to tell"


def too_many(count: int, what: str, most: int) -> str:
    return f"the exact model takes at most {most} {what}, not {count}"


def not_modelled(*rules: str) -> str:
    return f"the exact model cannot rule a load out under {' and '.join(f'rules.{rule}' for rule in rules)}"
