"""What an order system's export says reaches the paper."""

import csv

import pytest

import stowroute
from stowroute import Plan
from tests.builders import DATA
from tests.reports.test_paper import pages
from tests.reports.test_readers import rows_of

EXPORTS = DATA / "exports"
# Each one's separator, and its headers for the address, the SKU and the order number.
LAYOUTS = {
    "line-totals": (",", "Address", "SKU", "Order No"),
    "inches": (",", "Ship-to Address", "SKU", "Order #"),
    "german": (";", "Straße", "Artikel", "Auftrag"),
}


@pytest.mark.filterwarnings("ignore::stowroute.InputWarning")
@pytest.mark.parametrize("name", LAYOUTS)
def test_addresses_are_on_the_manifest_and_skus_on_the_pick_list(name, tmp_path):
    separator, address, sku, order = LAYOUTS[name]
    with (EXPORTS / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file, delimiter=separator))
    day = stowroute.read(EXPORTS / f"{name}.csv", setup=EXPORTS / f"{name}-setup")
    plan = stowroute.solve(day, method="lns", iterations=20, workers=1)
    printed = [" ".join(page.split()) for page in pages(day, plan, tmp_path)]
    manifests, picks = (" ".join(page for page in printed if title in page) for title in (": manifest", ": pick list"))
    assert {row[address] for row in rows if row[address] not in manifests} == set()
    assert {row[sku] for row in rows if row[sku] not in picks} == set()
    assert sorted({row[order] for row in rows}) == sorted(row["order"] for row in rows_of(day, plan, tmp_path))


@pytest.mark.filterwarnings("ignore::stowroute.InputWarning")
def test_orders_that_were_merged_into_one_weight_go_back_one_by_one(tmp_path):
    (path := tmp_path / "in.csv").write_text(
        "Order No,Account,Lat,Lon,Weight\nSO-1,A,53.8,-1.5,9\nSO-2,A,53.8,-1.5,7\n"
    )
    day = stowroute.read(path, setup=EXPORTS / "inches-setup")
    plan = Plan(
        status="feasible",
        cost=0,
        distance=0,
        vehicles=1,
        routes=[{"vehicle_type": "rigid", "stops": [{"customer": "A"}]}],
    )
    assert [(row["order"], row["stop"]) for row in rows_of(day, plan, tmp_path)] == [("SO-1", "1"), ("SO-2", "1")]
