"""Where a command's plan and reports go. The places are checked before the work, and the plan is saved during it."""

import time
from argparse import Namespace
from pathlib import Path

from stowroute.cli.terminal import remark, say
from stowroute.errors import InputError, blaming
from stowroute.instances.export import format_for, write
from stowroute.instances.formats import krebs_plan
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.saving import ensure_writable
from stowroute.reports.files import kind_of, report


def ensure_reports(paths: list[str], instance: Instance, *inputs: str) -> None:
    for path in paths:
        kind_of(path, instance)
        ensure_writable(path, *inputs)


def write_reports(paths: list[str], instance: Instance, plan: Plan) -> None:
    for path in paths:
        report(instance, plan, path)
        say(f"Report written to {path}")


class Outputs:
    def __init__(self, arguments: Namespace, instance: Instance, *inputs: str) -> None:
        self.arguments, self.instance, self.path = arguments, instance, arguments.output
        if self.path:
            ensure_writable(self.path, arguments.instance, *inputs)
            format_for(Plan, self.path)
        ensure_reports(arguments.report, instance, arguments.instance, *inputs)
        if arguments.format == "krebs":
            with blaming(arguments.instance):
                krebs_plan.ensure_suitable(instance)
                if any(kind.rotate == "any" for kind in instance.box_types):
                    raise InputError("box_types: the plan format of Krebs et al. cannot hold boxes with rotate 'any'")
        self._saving = bool(self.path) and (Path(self.path).is_file() or not Path(self.path).exists())

    def checkpoint(self, plan: Plan) -> None:
        """A failure is not worth the run: the disk may have room again at the end."""
        try:
            if self._saving:
                write(plan, self.path, format=self.arguments.format, instance=self.instance)
        except InputError as error:
            self._saving = False
            remark(f"{error}; it will be tried again at the end", "stowroute: warning: ")

    def deliver(self, plan: Plan, text: str, interrupted: bool) -> None:
        self.arguments.signals.hold()
        path = self.path or (self._dated_name() if interrupted else None)  # work must not be lost for want of a name
        try:
            if path:
                self._save(plan, path)
        finally:
            say(text)
        say(f"\nPlan written to {path}" if path else "\nAdd -o FILE to save the plan with its loads.")
        self.arguments.signals.release()
        if interrupted:
            remark(
                f"interrupted: this is the best plan so far{', and no report was made' * bool(self.arguments.report)}"
            )
        else:
            write_reports(self.arguments.report, self.instance, plan)

    def _save(self, plan: Plan, path: str) -> None:
        try:
            write(plan, path, format=self.arguments.format, instance=self.instance)
        except InputError as error:
            try:
                write(plan, rescue := self._dated_name())
            except InputError:
                raise error from None
            raise InputError(*error.faults, f"the plan is in {rescue} instead", source=error.source) from None

    def _dated_name(self) -> str:
        return f"{Path(self.arguments.instance).stem}.{time.strftime('%Y%m%d-%H%M%S')}.plan.json"
