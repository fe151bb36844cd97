"""How a notebook is shown an instance or a plan."""

from collections.abc import Callable

# The views are reports, which build on these records. So the package hands in a function that draws one by its name.
draw: Callable[[str, object], str]
