"""The job that a replan needs. Where nothing has changed that is none, and the solver is not even imported."""

import time
from typing import TYPE_CHECKING

from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.planning.options import Options
from stowroute.planning.progress import Progress
from stowroute.planning.replan.situation import Situation
from stowroute.problem.budget import Halt
from stowroute.validators.check import validated

if TYPE_CHECKING:
    from stowroute.planning.supervision import Job

REDIRECTING_SHARE = 0.5  # of the time, at most, to find vehicles on the road for new collections


class AsItWas:
    phase = "searching"

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan, self.halt = instance, plan, Halt()

    def run(self) -> Plan:
        return validated(self.instance, self.plan)

    def snapshot(self) -> None:
        """It is over at once."""

    def progress(self) -> Progress:
        return Progress("searching", cost=self.plan.cost)


def replanning(situation: Situation, free: bool, options: Options, started: float) -> "Job":
    """The exact method looks for the cheapest plan, so it is always `free`."""
    free = free or options.method == "exact"
    carried = situation.carried()
    if situation.left and (
        free or not carried or carried.unserved or set(carried.skipped or ()) - set(situation.old.skipped or ())
    ):
        started += _redirect(situation, free, options)
        carried = situation.carried()
    unchanged = None if free or not carried else situation.unchanged(carried)
    if unchanged and not (unchanged.unserved or options.bound):
        return AsItWas(situation.instance, unchanged)
    from stowroute.planning.replan.replanning import Replanning

    return Replanning(situation, options, started, "free" if free else "same day", carried, unchanged)


def _redirect(situation: Situation, free: bool, options: Options) -> float:
    """Returns the seconds that are off the clock, as it had to compile."""
    from stowroute.jit.compiling import compilations
    from stowroute.planning.replan.redirecting import Redirecting

    began, compiled, redirecting = time.monotonic(), compilations(), Redirecting(situation, free)
    redirecting.reorder()
    redirecting.add_collections(REDIRECTING_SHARE * options.seconds)
    return time.monotonic() - began if compilations() > compiled else 0.0


def planning_like(instance: Instance, other: Plan, options: Options, started: float) -> "Job":
    """Another day's plan says only who had which vehicle."""
    from stowroute.planning.replan.replanning import Replanning

    routes = tuple(route.model_copy(update={"loaded": None}) for route in other.routes)
    situation = Situation(
        instance, other.model_copy(update={"routes": routes, "now": None, "out": None, "breakdowns": None})
    )
    return Replanning(situation, options, started, "another day")
