"""Keeping warm what was used last."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Kept = TypeVar("Kept")


class Recent(Generic[Kept]):
    """Unlike `lru_cache`, it can be handed a value that has just been made."""

    def __init__(self, size: int) -> None:
        self._size, self._entries, self._turn = size, OrderedDict[Hashable, Kept](), threading.Lock()

    def get(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        found = self._entries.get(key)
        return self.put(key, make() if found is None else found)

    def put(self, key: Hashable, value: Kept) -> Kept:
        with self._turn:
            self._entries[key] = value
            self._entries.move_to_end(key)
            while len(self._entries) > self._size:
                self._entries.popitem(last=False)
        return value
