"""From what was sent to an instance, as the commands read it: with the set-up, and on the roads."""

import json
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from stowroute.errors import InputError, InputWarning, blaming
from stowroute.formats import sources
from stowroute.formats.decoding import read_bytes
from stowroute.formats.files import read_completed
from stowroute.formats.saving import PathLike
from stowroute.instances.instance import Instance
from stowroute.roads.network import with_roads
from stowroute.service.documents import Json
from stowroute.service.settings import Settings
from stowroute.service.store import Store

_heard: ContextVar[list[str] | None] = ContextVar("heard", default=None)


class File(NamedTuple):
    """Its `name` is only a label."""

    name: str
    content: bytes

    @classmethod
    def at(cls, path: PathLike) -> "File":
        with blaming(Path(path).name):
            return cls(Path(path).name.encode(errors="replace").decode(), read_bytes(path))

    def written(self, folder: Path, stem: str) -> Path:
        """Under a name of the service's own. The readers go by the content, and hardly by the ending."""
        ending = re.search(r"\.[A-Za-z]{1,5}$", self.name)
        (path := folder / f"{stem}{ending[0] if ending else ''}").write_bytes(self.content)
        return path


@contextmanager
def warnings_to_their_requests() -> Iterator[None]:
    """For the life of the server, since `catch_warnings` is for the whole process and not for a thread."""

    def show(message: Warning | str, category: type[Warning], *_: object) -> None:
        if issubclass(category, InputWarning) and (heard := _heard.get()) is not None:
            heard.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


class Intake:
    def __init__(self, settings: Settings, store: Store) -> None:
        self._settings, self._store = settings, store

    def instance_from(self, fields: Json, is_driven: bool = True) -> Instance:
        """One without a fleet is read with the set-up of the command line. The loads of `pack` need no roads."""
        with blaming("instance"):
            if self._settings.setup and "vehicle_types" not in fields:
                return self.read(File("instance", json.dumps(fields).encode()), self._settings.setup, is_driven)[0]
            instance = Instance(**fields)
            return (self.on_roads(instance) if is_driven else instance).looked_over()

    def on_roads(self, instance: Instance) -> Instance:
        """A day that brings its own matrices, or that is not on the globe, stays as it is."""
        roads = self._settings.roads
        return with_roads(instance, roads) if roads and not instance.travel and is_on_globe(instance) else instance

    def read(self, file: File, setup: File | PathLike | None, is_driven: bool = True) -> tuple[Instance, list[str]]:
        """With the warnings that are no doubts."""
        with self.on_disk(file, setup) as (path, setup_path, heard):
            instance = read_completed(path, None, None, setup_path, self.on_roads if is_driven else None)
        doubts = [doubt.model_copy(update={"message": _bare(doubt.message, setup_path)}) for doubt in instance.doubts]
        told = tuple(map(str, doubts))
        others = [line for line in dict.fromkeys(heard) if not line.endswith(told[:100])]
        return instance.model_copy(update={"doubts": tuple(doubts)}), others

    def needs_setup(self, file: File) -> bool:
        try:
            with self.on_disk(file) as (path, _, _):
                day = sources.stored(path)
        except InputError:
            return True
        return "vehicles" not in day.sheets if day.fields is None else "vehicle_types" not in day.fields

    @contextmanager
    def on_disk(
        self, file: File, setup: File | PathLike | None = None
    ) -> Iterator[tuple[Path, PathLike | None, list[str]]]:
        """Gives the two paths, and the warnings that arise inside. Neither they nor a fault will tell of a path."""
        with self._store.scratch() as folder:
            path = file.written(folder, "day")
            setup_path = setup.written(folder, "set-up") if isinstance(setup, File) else setup

            def cleaned(text: str) -> str:
                return _bare(text, setup_path).removeprefix(f"{path}: ").replace(str(path), file.name)

            mark = _heard.set(heard := list[str]())
            try:
                yield path, setup_path, heard
            except InputError as error:
                source = None if error.source in (None, str(path)) else cleaned(str(error.source))
                faults = (f"{source}, {fault}" if source else fault for fault in map(cleaned, error.faults))
                raise InputError(*faults, source=file.name) from None
            finally:
                _heard.reset(mark)
                heard[:] = map(cleaned, heard)


def is_on_globe(instance: Instance) -> bool:
    return all(place.lat is not None for place in instance.places)


def _bare(text: str, setup: PathLike | None) -> str:
    """The set-up is called just that."""
    return re.sub(f"^{re.escape(str(setup))}", "set-up", text.replace(f"set-up {setup}", "set-up")) if setup else text
