"""The reports' colours. None is the only carrier of a meaning: stops and routes have numbers too."""

# Paul Tol's "light" and "muted" schemes, which stay apart for colour-blind readers.
STOPS = ("#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00")
ROUTES = ("#332288", "#cc6677", "#117733", "#882255", "#44aa99", "#999933", "#aa4499", "#0077bb")


def stop_colour(position: int) -> tuple[float, ...]:
    return tuple(part / 255 for part in bytes.fromhex(STOPS[position % len(STOPS)][1:]))
