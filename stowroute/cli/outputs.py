"""Where a command's plan and reports go. The places are checked before the work, and the plan is saved during it."""

import time
from argparse import Namespace
from contextlib import suppress
from functools import partial
from pathlib import Path

from stowroute.cli.terminal import caution, remark, say
from stowroute.errors import InputError, LockedError, blaming
from stowroute.formats import krebs_plan
from stowroute.formats.export import format_for, write
from stowroute.formats.saving import LOCKED, PathLike, divert, ensure_writable, is_locked, save_or_divert, spare_name
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.plan_file import PlanFile
from stowroute.reports.files import kind_of, report


def warn_of_locks(*paths: PathLike | None) -> None:
    """Before a long run, while there is time to close them."""
    for path in filter(is_locked, filter(None, paths)):
        caution(f"{path}: {LOCKED}; close it before the run ends, or the new one gets a dated name")


def inputs_of(arguments: Namespace) -> list[str]:
    """The files that the day is read from, which no output may replace."""
    return [arguments.instance, *filter(None, [arguments.setup])]


def ensure_reports(paths: list[str], instance: Instance, *inputs: str) -> None:
    for path in paths:
        kind_of(path, instance)
        ensure_writable(path, *inputs)


def write_reports(
    paths: list[str],
    instance: Instance,
    plan: Plan,
    blamed: str | None = None,
    roads: PathLike | None = None,
    since: Plan | None = None,
    changed_only: bool = False,
) -> None:
    """One that cannot be written does not cost the others. `blamed` is the plan's file, if it was read from one."""
    faults, shapes = [], None
    if roads and any(kind_of(path, instance) not in ("xlsx", "csv") for path in paths):  # the others have maps
        from stowroute.roads.shapes import road_shapes

        shapes = road_shapes(instance, plan, roads)
    write_report = partial(report, instance, plan, shapes=shapes, since=since, changed_only=changed_only)
    for path in paths:
        try:
            with blaming(blamed or path):
                say(f"Report written to {save_or_divert(path, write_report)}")
        except InputError as error:
            faults.append(error)
    _raise_together(faults)


def _raise_together(faults: list[InputError]) -> None:
    if faults:
        raise InputError(*dict.fromkeys(line for fault in faults for line in str(fault).split("\n")))


def save_stopped(file: PlanFile, plan: Plan, is_whole: bool) -> PathLike:
    """Saves the plan of a stopped run: beside the file, if that is not to be replaced. Returns where it is."""
    if file.yields_to(plan, is_whole):
        file.save_unfinished(plan)
        if file.aside:
            remark(f"{file.path}: held a plan that cannot be compared with this one; it is kept as {file.aside}")
    elif not ((rival := file.rival(plan)) and rival.routes == plan.routes):
        write(plan, spare := spare_name(file.path), format=file.format, instance=file.instance)
        cause = "its plan is at least as good as this one" if rival else "this one is unfinished"
        remark(f"{file.path}: is left as it was, since {cause}")
        return spare
    return file.path


class Outputs:
    def __init__(self, arguments: Namespace, instance: Instance, *inputs: str) -> None:
        self.arguments, self.instance, self.path = arguments, instance, arguments.output
        if self.path:
            ensure_writable(self.path, *inputs_of(arguments), *inputs)
            format_for(Plan, self.path)
        ensure_reports(arguments.report, instance, *inputs_of(arguments), *inputs)
        if arguments.format == "krebs":
            with blaming(arguments.instance):
                krebs_plan.ensure_suitable(instance)
                if any(kind.rotate == "any" for kind in instance.box_types):
                    raise InputError("box_types: the plan format of Krebs et al. cannot hold boxes with rotate 'any'")
        self._saving = bool(self.path) and (Path(self.path).is_file() or not Path(self.path).exists())
        self._spare: Path | None = None  # where the plan goes while `path` is locked
        self._warned = self._has_first_plan = False
        self._file = PlanFile(self.path or self._dated_name(), instance, arguments.format)
        warn_of_locks(self.path, *arguments.report)

    def checkpoint(self, plan: Plan) -> None:
        """A failure is not worth the run, nor the later checkpoints: a lock is lifted, and a disk gets room again."""
        self._has_first_plan = True
        if not (self._saving and self._file.yields_to(plan, is_whole=True)):
            return
        try:
            try:
                self._file.save_unfinished(plan)
                self._drop_spare()
            except LockedError:
                self._spare = self._spare or spare_name(self.path)
                self._write(plan, self._spare)
                self._warn_once(f"{self.path}: {LOCKED}; until it is closed, the plan is kept in {self._spare}")
        except InputError as error:
            self._warn_once(f"{error}; it will be tried again")

    def deliver(self, plan: Plan, text: str, interrupted: bool, since: Plan | None = None) -> None:
        """A plan that cannot be saved does not cost the summary or the reports, which mark what is new `since`."""
        self.arguments.signals.hold()
        path, faults = None, list[InputError]()
        if self.path or interrupted:  # work must not be lost for want of a name
            try:
                path = self._save(plan, interrupted)
            except InputError as error:
                faults.append(error)
        self.arguments.signals.finish()
        say(text)
        if not faults:
            say(f"\nPlan written to {path}" if path else "\nAdd -o FILE to save the plan with its loads.")
        if interrupted:
            remark(
                f"interrupted: this is the best plan so far{', and no report was made' * bool(self.arguments.report)}"
            )
        else:
            try:
                given = self.arguments
                write_reports(given.report, self.instance, plan, None, given.roads, since, given.changed_only)
            except InputError as error:
                faults.append(error)
        _raise_together(faults)

    def _save(self, plan: Plan, interrupted: bool) -> PathLike:
        file = self._file
        try:
            try:
                if interrupted:
                    saved = save_stopped(file, plan, self._has_first_plan)
                else:
                    file.save_finished(plan)
                    saved = file.path
            except LockedError:
                spare = None if self._spare and is_locked(self._spare) else self._spare
                saved = divert(file.path, partial(self._write, plan), spare)
            if saved != self._spare:
                self._drop_spare()
            return saved
        except InputError as error:
            try:
                write(plan, rescue := self._dated_name())
            except InputError:
                raise error from None
            raise InputError(*error.faults, f"the plan is in {rescue} instead", source=error.source) from None

    def _write(self, plan: Plan, path: PathLike) -> None:
        write(plan, path, format=self.arguments.format, instance=self.instance)

    def _drop_spare(self) -> None:
        """It holds an older plan than the one just saved."""
        if self._spare:
            with suppress(OSError):
                self._spare.unlink()

    def _warn_once(self, message: str) -> None:
        if not self._warned:
            caution(message)
        self._warned = True

    def _dated_name(self) -> str:
        return f"{Path(self.arguments.instance).stem}.{time.strftime('%Y%m%d-%H%M%S')}.plan.json"
