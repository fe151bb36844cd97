"""The name under which a plan is to be saved. A run that has not finished must not make it hold a worse one."""

import os
from contextlib import suppress
from pathlib import Path

from stowroute.errors import InputError
from stowroute.formats.export import write
from stowroute.formats.files import read_plan
from stowroute.formats.saving import PathLike, spare_name, write_bytes
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan, Route
from stowroute.planning.starts.ranking import comes_first, routing_aims
from stowroute.validators.check import check


def is_better(instance: Instance, plan: Plan, than: Plan) -> bool:
    """Both are valid, and both are routes or both are loads from `pack`."""
    if plan.left is None:
        return comes_first(routing_aims(instance, plan), routing_aims(instance, than))
    from stowroute.packing.ranking import packing_aims  # which brings in the solver

    return comes_first(packing_aims(instance, plan), packing_aims(instance, than))


class PlanFile:
    """`aside` is a copy of a plan that an unfinished run has replaced without being able to outdo it."""

    def __init__(self, path: PathLike, instance: Instance, format: str = "json") -> None:
        self.path, self.instance, self.format = path, instance, format
        self.aside: Path | None = None
        self._held: Plan | None = None
        self._is_valid = self._is_own = False
        self._read_at: tuple[int, ...] | None = None

    def rival(self, plan: Plan) -> Plan | None:
        """The plan in the file, if it would do in the place of this one."""
        held = self.held()
        if held and self._is_valid and (held.left is None) == (plan.left is None) and _loaded(plan) <= _loaded(held):
            return held
        return None

    def yields_to(self, plan: Plan, is_whole: bool) -> bool:
        """Whether an unfinished run's plan may replace the file. It is whole unless its building was stopped.

        Another day's plan must not be taken for today's, but any content may be worth more than a half-built plan.
        """
        if rival := self.rival(plan):
            wins_a_tie = self._is_own or (plan.bound or 0) > (rival.bound or 0)
            return is_better(self.instance, plan, rival) or (wins_a_tie and not is_better(self.instance, rival, plan))
        return is_whole or not (os.path.isfile(self.path) and os.path.getsize(self.path))

    def save_unfinished(self, plan: Plan) -> None:
        held = self.held()
        if not held or self.aside or (self.rival(plan) and _loaded(held) == _loaded(plan)):
            self._write(plan)
            return
        self._set_aside()
        try:
            self._write(plan)
        except InputError:
            self._drop_aside()
            raise

    def save_finished(self, plan: Plan) -> None:
        """This is what was asked for, so it replaces whatever was there."""
        self._write(plan)
        self._drop_aside()

    def held(self) -> Plan | None:
        """It is read again whenever it has changed, since another run may have the same name for its output."""
        if (stamp := self._stamp()) != self._read_at:
            self._held, self._is_valid, self._is_own = None, False, False
            with suppress(InputError):
                self._held = read_plan(self.path, self.instance) if stamp else None
                self._is_valid = bool(self._held and not check(self.instance, self._held))
            self._read_at = stamp
        return self._held

    def _write(self, plan: Plan) -> None:
        write(plan, self.path, format=self.format, instance=self.instance)
        self._held, self._is_valid, self._is_own, self._read_at = plan, True, True, self._stamp()

    def _set_aside(self) -> None:
        with suppress(FileNotFoundError):
            write_bytes(aside := spare_name(self.path), Path(self.path).read_bytes(), like=self.path)
            self.aside = aside

    def _drop_aside(self) -> None:
        if self.aside:
            with suppress(OSError):
                self.aside.unlink()
        self.aside = None

    def _stamp(self) -> tuple[int, ...] | None:
        """None for a device or a pipe too, which must not be read."""
        if not os.path.isfile(self.path):
            return None
        status = os.stat(self.path)
        return status.st_ino, status.st_size, status.st_mtime_ns


def _loaded(plan: Plan) -> set[Route]:
    return {route for route in plan.routes if route.loaded}
