"""The parts of one running service."""

from dataclasses import replace

from stowroute.service.board.days import Days, Export
from stowroute.service.board.drawings import Drawings
from stowroute.service.board.links import Links
from stowroute.service.board.runs import Runs
from stowroute.service.board.scenarios import Scenarios, unplanned
from stowroute.service.board.setups import Setups
from stowroute.service.board.uploads import Uploads
from stowroute.service.intake import Intake
from stowroute.service.jobs.queue import Jobs
from stowroute.service.settings import Settings
from stowroute.service.store import Store

FIRST_SCENARIO = "Plan"


class Parts:
    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings, self.store = settings, store
        self.intake, self.jobs = Intake(settings, store), Jobs(store)
        self.uploads, self.setups = Uploads(settings, store, self.intake), Setups(settings, store, self.intake)
        self.days, self.links, self.drawings = Days(store), Links(store), Drawings(settings, store)
        self.scenarios = Scenarios(store, self.days)
        self.runs = Runs(store, self.days, self.scenarios, self.jobs)

    def add_day(self, export: Export) -> str:
        """With a first scenario, in which nothing is planned yet."""
        step = unplanned(export.instance)
        with self.store.transaction():
            day = self.days.add(export)
            self.scenarios.add(day["id"], FIRST_SCENARIO, replace(step, orders=day["orders"]))
        return day["id"]
