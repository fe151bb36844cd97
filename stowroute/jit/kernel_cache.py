"""Where compiled kernels are kept between runs. No state of these files can fail a solve: at worst it compiles again.

Numba's own cache trusts its files, so a damaged one raises an error or is run as machine code. It also passes over a
folder that it cannot write to, which is what an image holds once it runs as another user. This leans on Numba's
internals, so `pyproject.toml` pins its version.
"""

import hashlib
import inspect
import pickle
import platform
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

SEAL_BYTES = hashlib.sha256().digest_size
SHIPPED = Path(__file__).with_name("shipped")  # in a wheel from scripts/build_wheel.py; by module
# The model that its kernels are compiled for, and no further features. x86-64-v2 is all since about 2010.
ANY_PROCESSOR = "x86-64-v2" if platform.machine().lower() in ("x86_64", "amd64") else "generic", ""


class _SealedFiles(caching.IndexDataCacheFile):
    """One kernel's index and data files in one folder. Each starts with a checksum, and counts as absent without it."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        # Processes that compile different cargoes at once can pick the same file name, so each file says what it is.
        stored_key, data = super().load(key) or (None, None)
        return data if stored_key == key else None

    def _load_index(self) -> dict[Any, str]:
        return self._read(self._index_path) or {}

    def _save_index(self, overloads: dict[Any, str]) -> None:
        self._write(self._index_path, overloads)

    def _load_data(self, name: str) -> Any:
        return self._read(self._data_path(name))

    def _save_data(self, name: str, data: Any) -> None:
        self._write(self._data_path(name), data)

    def _seal(self, body: bytes) -> bytes:
        """It covers Numba's version and the kernel's source too, so a stale file fails as a damaged one does."""
        return hashlib.sha256(self._version.encode() + self._source_stamp + body).digest()

    def _read(self, path: str) -> Any:
        with suppress(Exception):  # a sound file may still name a class that has since moved
            stored = Path(path).read_bytes()
            if stored[:SEAL_BYTES] == self._seal(body := stored[SEAL_BYTES:]):
                return pickle.loads(body)
        return None

    def _write(self, path: str, content: Any) -> None:
        body = self._dump(content)
        with self._open_for_write(path) as file:
            file.write(self._seal(body) + body)


class KernelCache(caching.NullCache):
    """Reads Numba's folders in its order, as far as the first that is writable, and writes to that one. Before
    those it reads what came with the wheel.

    `failure` says why something that was compiled could not be kept.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.failure: str | None = None
        self._readable: list[_SealedFiles] = []
        self._writable: _SealedFiles | None = None
        source = inspect.getfile(function)
        name = f"{Path(source).stem}.{function.__qualname__}.{sys.implementation.cache_tag}"
        if function.__closure__:  # its values are compiled in
            name += "." + hashlib.sha256(dumps([cell.cell_contents for cell in function.__closure__])).hexdigest()[:12]
        name = name.replace("<", "").replace(">", "")  # of `<locals>`, which Windows forbids
        self._name, self._module = name, function.__module__
        self._shipped: _SealedFiles | None = None
        if SHIPPED.is_dir():
            stamp = caching.InTreeCacheLocator(function, source).get_source_stamp()
            self._shipped = _SealedFiles(str(SHIPPED / self._module), name, stamp)
        kinds = [caching.UserProvidedCacheLocator] if numba.config.CACHE_DIR else []
        for kind in (*kinds, caching.InTreeCacheLocator, caching.UserWideCacheLocator):
            with suppress(OSError):
                locator = kind(function, source)
                self._readable.append(_SealedFiles(locator.get_cache_path(), name, locator.get_source_stamp()))
                locator.ensure_cache_path()
                self._writable = self._readable[-1]
                break

    @property
    def cache_path(self) -> str | None:
        return self._writable._cache_path if self._writable else None

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        target_context.refresh()
        triple, *_ = processor = target_context.codegen().magic_tuple()
        sources = [(self._shipped, (triple, *ANY_PROCESSOR)), *((files, processor) for files in self._readable)]
        for files, compiled_for in sources:
            if payload := files and files.load((signature, compiled_for)):
                return CompileResult._rebuild(target_context, *payload)
        return None

    def ship(self, folder: Path) -> None:
        """Copies what has been compiled into a wheel's SHIPPED folder."""
        for file in Path(self.cache_path).glob(f"{self._name}.*") if self.cache_path else ():
            (folder / self._module).mkdir(parents=True, exist_ok=True)
            shutil.copy(file, folder / self._module)

    def save_overload(self, signature: Any, result: Any) -> None:
        if self._writable is None:
            self.failure = "no cache folder is writable"
        elif result.library.has_dynamic_globals:
            self.failure = f"{result.fndesc.qualname} holds an address of this process"
        else:
            try:
                Path(self._writable._cache_path).mkdir(parents=True, exist_ok=True)  # it may have been cleared since
                self._writable.save((signature, result.codegen.magic_tuple()), result._reduce())
            except OSError as error:
                self.failure = f"{self.cache_path}: {error.strerror}"
