"""The records as an editor, a type checker and a JSON Schema see them."""

import dataclasses
import re
import subprocess
import sys
from typing import get_args

import pytest

import stowroute
from stowroute import Customer, InputError, Instance, Plan
from stowroute.instances.prices import PRICES
from tests.builders import ROOT

# The solver's insides and the large libraries add nothing to the public types, and would take a minute to read.
MYPY = """
[mypy]
strict = True
follow_imports = silent
mypy_path = {root}
[mypy-numba.*,llvmlite.*,ortools.*,matplotlib.*,fpdf.*,openpyxl.*,dask.*,distributed.*,numpy.*,rich.*,jinja2.*]
follow_imports = skip
follow_imports_for_stubs = True
[mypy-stowroute.heuristics.*,stowroute.loaders.*,stowroute.exact.*,stowroute.cpsat_model.*,stowroute.jit.*]
follow_imports = skip
"""
WORKING_DAY = """
lunch = stowroute.Break(window=(690, 810), duration=30)
van = VehicleType(id="van", shift=[360, 900], breaks=[lunch], rest=stowroute.Rest(duration=45), features=["lift"])
shop = Customer(id="A", windows=[(480, 720), [780, 1020]], depots=["north"], goods=())
roads = stowroute.Travel(distance=[[0, 1.5], [None, 0]])
customers: tuple[Customer, ...] = day.customers
status: stowroute.LoadStatus = verdict.status
"""
MISTAKES = [
    'Customer(id="A", wieght=3)',
    'Customer(id="A", needs="tail lift")',
    'Customer(id="A", boxes=[Depot()])',
    "Customer(x=1, y=2)",
    'stowroute.Rules(split="always")',
    'stowroute.solve(day, method="exakt")',
    'stowroute.tradeoff(day, vary="latenes")',
    "stowroute.slove(day)",
    "plan.routes[0].stops[0].arival",
    "day.customers[0].boxes[0].cuont",
    'plan.status == "optimum"',
    'verdict.status == "laoded"',
    'stowroute.batch(["a"], "b")[0].status == "eror"',
]


@pytest.mark.long
def test_the_tutorial_passes_a_strict_type_check_and_each_mistake_is_reported(tmp_path):
    pytest.importorskip("mypy")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial-python.md").read_text("utf-8"), re.DOTALL)
    sound = ("".join(blocks) + WORKING_DAY).splitlines()
    (tmp_path / "program.py").write_text("\n".join(sound + MISTAKES), "utf-8")
    (tmp_path / "mypy.ini").write_text(MYPY.format(root=ROOT), "utf-8")
    run = subprocess.run([sys.executable, "-m", "mypy", "program.py"], cwd=tmp_path, capture_output=True, text=True)
    reported = {int(line) for line in re.findall(r"^program.py:(\d+): error", run.stdout, re.MULTILINE)}
    assert reported == set(range(len(sound) + 1, len(sound) + len(MISTAKES) + 1)), run.stdout + run.stderr
    assert (ROOT / "stowroute/py.typed").exists()


@pytest.mark.parametrize("document", [Instance, Plan])
def test_every_record_of_a_file_is_exported_and_describes_each_field(document):
    schema = document.model_json_schema()
    for name, record in (schema["$defs"] | {document.__name__: schema}).items():
        assert name in stowroute.__all__ and record["description"]
        assert [field for field, about in record["properties"].items() if not about.get("description")] == [], name


def test_the_results_are_records_and_the_prices_are_those_named():
    for name in ("LoadResult", "RouteVerdict", "ReplanResult", "Change", "TradeoffPoint", "BatchResult"):
        assert dataclasses.is_dataclass(getattr(stowroute, name))
    assert get_args(stowroute.Price) == tuple(PRICES)


def test_a_record_built_alone_raises_an_input_error_with_every_fault():
    with pytest.raises(InputError) as raised:
        Customer(id="A", wieght=3, boxes=[{"type": "crate", "count": -1}])
    assert raised.value.faults == (
        "Customer 'A': boxes.0.count: should be greater than or equal to 0, not -1",
        "Customer 'A': wieght: unknown field; did you mean 'weight'?",
    )
    with pytest.raises(InputError, match=r"^Depot: has only one of x and y$"):
        stowroute.Depot(x=1)


def test_records_and_dicts_build_the_same_day():
    customer, van = {"id": "A", "x": 1, "y": 2, "window": [3, 4]}, {"id": "van"}
    from_records = Instance(
        depot=stowroute.Depot(x=0, y=0), customers=[Customer(**customer)], vehicle_types=[stowroute.VehicleType(**van)]
    )
    assert from_records == Instance(depot={"x": 0, "y": 0}, customers=[customer], vehicle_types=[van])
