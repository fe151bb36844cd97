"""One simulated morning's orders, as a dozen made-up order systems would export them, and the set-ups for them."""

import csv
from datetime import datetime
from typing import NamedTuple

import openpyxl

LB, INCH, CUBIC_FOOT = 0.45359237, 2.54, 28.316846592
ITEMS = {  # description, zone, sides in cm, kg
    "A-1": ("Flour 16 kg", "ambient", (60, 40, 15), 16),
    "C-2": ("Butter", "chilled", (30, 20, 20), 10.5),
    "F-3": ("Peas", "frozen", (40, 30, 25), 12),
}
STOPS = {  # lat, lon, window, service, lines
    "0042": (53.8123, -1.5012, (450, 660), 15, {"A-1": 3, "C-2": 2}),
    "0107": (53.7741, -1.6103, (540, 810), 30, {"A-1": 5, "F-3": 1, "C-2": 4}),
    "0230": (53.8456, -1.4498, (780, 1020), 45, {"F-3": 6}),
}
SETTINGS = (
    "setting,value\ndepot.lat,53.8\ndepot.lon,-1.55\nspeed,40 km/h\nunits.length,cm\nunits.weight,kg\nunits.volume,l\n"
)
VEHICLES = "id,count,length,width,height,max_weight\nvan,2,410,200,210,1000\n"
PALLETS = "product,length,width,max_volume,max_weight\n" + "".join(f"{i[1]},80,72,850,400\n" for i in ITEMS.values())


def clock(minutes, form="%H:%M"):
    return datetime(2026, 3, 2, *divmod(minutes, 60)).strftime(form)


def lines():
    for number, (name, (lat, lon, (opens, closes), service, order)) in enumerate(STOPS.items(), 1):
        for sku, count in order.items():
            text, zone, (length, width, height), kg = ITEMS[sku]
            yield {
                **{
                    "id": name,
                    "name": f"Site {number}",
                    "address": f"{number} Mill Lane, Leeds",
                    "order": f"SO{number}",
                },
                **{
                    "lat": lat,
                    "lon": lon,
                    "opens": opens,
                    "closes": closes,
                    "service": service,
                    "sku": sku,
                    "text": text,
                    "zone": zone,
                },
                **{
                    "n": count,
                    "l": length,
                    "w": width,
                    "h": height,
                    "kg": kg,
                    "litres": length * width * height / 1000,
                },
            }


class System(NamedTuple):
    """`columns` is `header=expression; ...`. It is refused until the columns table has the rows `asked`."""

    cargo: str
    columns: str
    asked: tuple[str, ...] = ()
    delimiter: str = ","

    def rows(self):
        pairs = [column.split("=", 1) for column in self.columns.split("; ")]
        return [[header for header, _ in pairs]] + [
            [eval(formula, globals(), line) for _, formula in pairs] for line in lines()
        ]


_WHERE, _WHEN = "Lat=lat; Lon=lon", "From=clock(opens); To=clock(closes); Service=service"
SYSTEMS = {
    "erp": System(
        "pallets",
        "Sales Order=order; Sold-to=1; Ship-to Code=id; Ship-to Name=name; Street=address; GPS Lat=lat; GPS Long=lon; "
        "Earliest Delivery=clock(opens, '%H:%M:%S'); Latest Delivery=clock(closes, '%H:%M:%S'); Dwell (h)=service/60; "
        "Material=sku; Storage Class=zone.upper(); Order Qty=n; Gross Weight=n*kg*1000; Weight Unit='G'; "
        "Volume=n*litres/1000; Volume Unit='M3'; Priority='High'; Depot='Leeds'",
    ),
    "american": System(
        "pallets",
        "Cust #=id; Address 1=address; Latitude=lat; Longitude=lon; Open=clock(opens, '%I:%M %p'); "
        "Close=clock(closes, '%I:%M %p'); Stop Time (sec)=service*60; Item #=sku; Temp=zone; Cases=n; "
        "Lbs/Case=kg/LB; Cube (cu. ft.)=n*litres/CUBIC_FOOT",
        delimiter="\t",
    ),
    "camel": System(
        "boxes",
        "orderId=order; customerId=id; shippingAddress=address; lat=lat; lng=lon; "
        "timeWindowStart=clock(opens, '%Y-%m-%dT%H:%M:%S'); timeWindowEnd=clock(closes, '%Y-%m-%dT%H:%M:%S'); "
        "serviceTimeSeconds=service*60; sku=sku; quantity=n; lengthMm=l*10; widthMm=w*10; heightMm=h*10; "
        "unitWeightGrams=kg*1000",
    ),
    "mainframe": System(
        "pallets",
        "ORDNO=order; CUSTNO=id; ADDR1=address; LAT=lat; LONG=lon; TW_START=clock(opens, '%H%M'); "
        "TW_END=clock(closes, '%H%M'); SVC_MIN=service; ITEMNO=sku; TEMP_ZONE=zone; QTY_ORD=n; EXT_WGT_KG=n*kg; "
        "EXT_VOL_M3=n*litres/1000",
        delimiter="|",
    ),
    "furniture": System(
        "boxes",
        "Account No=id; Deliver to=address; Coordinates=f'{lat}, {lon}'; "
        "Delivery slot=f'{clock(opens)} - {clock(closes)}'; "
        "Time on site=f'{service} mins'; Product=sku; Product name=text; Qty=f'{n} pcs'; W (m)=w/100; D (m)=l/100; "
        "H (m)=h/100; Weight=f'{kg} kg'",
    ),
    "parcels": System(
        "boxes",
        f"Client=id; Address=address; {_WHERE}; {_WHEN}; Article=sku; Pieces=n; "
        "Dimensions (in)=f'{l/INCH:.6f} x {w/INCH:.6f} x {h/INCH:.6f}'; Total weight (stone)=n*kg/LB/14",
    ),
    "weights alone": System(
        "weight",
        f"Store No=id; Delivery Address=address; {_WHERE}; Not before=clock(opens); Not after=clock(closes); "
        "Unloading=f'0:{service}'; Item code=sku; Units=n; kg per case=kg; Litres each=litres; Price='$80'",
    ),
    "weight of one case": System(
        "pallets",
        f"Customer=id; Address=address; {_WHERE}; {_WHEN}; SKU=sku; Zone=zone; Qty=n; Weight (kg)=kg; "
        "Volume (l)=litres",
        ("Weight (kg),unit_weight,kg", "Volume (l),unit_volume,l"),
    ),
    "weight of the order": System(
        "weight",
        f"Customer=id; Order=order; Address=address; {_WHERE}; {_WHEN}; SKU=sku; Qty=n; Line volume=n*litres; "
        "Total Weight=weight_of(id)",
        ("Total Weight,order_weight,",),
    ),
    "hours and tons": System(
        "weight",
        f"Customer=id; Address=address; {_WHERE}; Start=opens/60; End=closes/60; Service=service; SKU=sku; Qty=n; "
        "Weight (t)=n*kg/1000; Volume=n*litres",
        ("Start,from,h", "End,to,h"),
    ),
    "ordered and shipped": System(
        "pallets",
        f"Customer=id; Address=address; {_WHERE}; {_WHEN}; Product=sku; Category=zone; Qty ordered=n+1; Qty shipped=n; "
        "Unit weight=kg; Unit volume=litres",
        ("Qty shipped,count,",),
    ),
    "dutch": System(
        "boxes",
        f"Customer=id; Address=address; {_WHERE}; {_WHEN}; SKU=sku; Aantal=n; Length=l; Width=w; Height=h; "
        "Item weight=str(kg).replace('.', ',')",
        ("Aantal,count,",),
        ";",
    ),
}


def weight_of(name):
    return sum(line["n"] * line["kg"] for line in lines() if line["id"] == name)


def write_setup(folder, cargo="pallets", columns=(), **tables):
    folder.mkdir(exist_ok=True)
    standing = {"settings": SETTINGS, "vehicles": VEHICLES, "columns": "\n".join(["column,field,unit", *columns])}
    for name, text in (standing | ({"pallet_types": PALLETS} if cargo == "pallets" else {}) | tables).items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder


def write_export(path, rows, delimiter=","):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return path
