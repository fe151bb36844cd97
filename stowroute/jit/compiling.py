"""How kernels are compiled.

Kernels allocate nothing: they work in arrays that Python hands them. That lets Numba's reference counting be
switched off (`_nrt`), which makes them several times faster to compile and to run.
"""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numba

from stowroute.jit.kernel_cache import KernelCache
from stowroute.jit.linking import Constant, KernelCompiler, link

Function = TypeVar("Function", bound=Callable[..., Any])

KERNEL_PACKAGES = ("jit", "problem", "loaders", "heuristics")
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _fingerprint(folders: tuple[str, ...]) -> str:
    """Of every file that uses this package, and of those that they import from, which may hold a kernel's constants."""
    package, digest = Path(__file__).parents[1], hashlib.sha256(str(numba.config.BOUNDSCHECK).encode())
    sources = set()
    for source in (source for folder in folders for source in package.glob(f"{folder}/**/*.py")):
        text = source.read_text("utf-8")
        imported = re.findall(r"(?m)^from stowroute\.([\w.]+) import", text)
        if any(name.startswith("jit.") for name in imported) or "\nregister(" in text:
            sources |= {source, *(package / f"{name.replace('.', '/')}.py" for name in imported)}
    for source in sorted(filter(Path.exists, sources)):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:12]


FINGERPRINT = _fingerprint(KERNEL_PACKAGES)
# The kernels of proofs call none of the search's, nor the other way round, so an edit to one leaves the other cached.
PROOF_FINGERPRINT = _fingerprint(("jit", "exact"))
_KERNELS: list[Any] = []


def kernel(function: Function) -> Function:
    """A function that Python calls. It releases the GIL, and is cached on disk where a folder is writable."""
    # Numba notices edits to a function's own file only, so the cache's name carries a hash of every kernel source.
    is_for_proofs = function.__module__.startswith("stowroute.exact.")
    function.__qualname__ += f"_{PROOF_FINGERPRINT if is_for_proofs else FINGERPRINT}"
    dispatcher = numba.njit(nogil=True, pipeline_class=KernelCompiler, **OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    _KERNELS.append(dispatcher)
    return cast(Function, dispatcher)


def compilations() -> int:
    """How many kernels this process has begun to compile, for want of a cached copy."""
    return sum(sum(list(dispatcher.stats.cache_misses.values())) for dispatcher in list(_KERNELS))


def cache_failure() -> str | None:
    """Why a kernel that this process compiled was not kept for the next, if one was not."""
    return next(filter(None, (dispatcher._cache.failure for dispatcher in _KERNELS)), None)


def ship_kernels(folder: Path) -> None:
    for dispatcher in _KERNELS:
        dispatcher._cache.ship(folder)


def compiled(function: Function) -> Function:
    """A function that kernels call."""
    link(function, lambda _: function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """As `compiled`, where passing the arguments would cost more than the work."""
    link(function, lambda _: function, inline=True)
    return function


class Off(NamedTuple):
    """The value of a switch: a field by whose type a kernel leaves out the code of a feature."""


class On(NamedTuple):
    """Likewise."""


def only_with(switch: str, otherwise: Any = None, inline: bool = True) -> Callable[[Function], Function]:
    """For a function whose first argument is a `Reference` with this switch among its fields.

    Where the switch is `Off`, the function is not compiled. A call then runs `otherwise` if that is a function, and
    else stands for it as a constant.
    """

    def decorate(function: Function) -> Function:
        def choose(arguments: tuple[Any, ...]) -> Any:
            if arguments[0].member(switch).instance_class is On:
                return function
            return otherwise if callable(otherwise) else Constant(otherwise)

        link(function, choose, inline)
        return function

    return decorate
