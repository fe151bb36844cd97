"""The usual words for each field, as planners and order systems head their columns.

Each is a pattern for a whole header in lower case. Spaces count for nothing, `#` is `no`, and `/` is `per`. A unit
is taken off first, or else stands for what it measures: `kg per case` reads as `weight per case`. A word goes here only
if it can mean little else. One that merely suggests a field belongs in `exports/suspects`, for `init`.

A field lists its patterns from the surest down. Where two columns claim it, the surer wins; equals are an error.
"""

Words = dict[str, tuple[str, ...]]

_NO = "(id|no|nr|num|number|code|ref|reference|key)"
_CUSTOMER = "(customer|cust|client|account|acct|acc|a per c|debtor|customer account|sold to)"
_SITE = (
    "(ship to|shipto party|site|store|shop|outlet|stop|drop|location|delivery point|consignee|recipient|destination)"
)
_WHOSE = f"({_CUSTOMER}|{_SITE}|delivery|deliver to|del|shipping|ship|dest|dropoff|contact)"
_ITEM = "(unit|item|case|carton|ctn|piece|pc|pack|package|parcel|box|each|ea|sku|article)"
_LINE = "(line|total|tot|line total|total line|ext|extended|row)"
_WEIGHT, _VOLUME = "(weight|wt|wgt|mass)", "(volume|vol|cube|cubage|cubic volume)"
_TIME = "(delivery|deliver|del|window|time|tw|slot|receiving|arrival|arrive|appointment|appt|requested|eta|goods in)"
_INSIDE = "(inside|internal|interior|inner|int|load|loading|cargo|hold|body|bed|deck|load space|box|usable)"
_MOST = "(max|maximum)"
_VEHICLE = "(vehicle|truck|van|lorry|fleet)"
_DRIVEN = f"(vehicle|truck|van|lorry|driver) ({_NO}|name|reg|registration)?"


def _each(noun: str) -> str:
    return f"(gross)? {_ITEM} (gross)? {noun}|(gross)? {noun} ((per|of one|of|for one) {_ITEM}|each|ea)"


def _sides(whose: str) -> Words:
    names = {"length": "length|len|l", "width": "width|wid|breadth|w", "height": "height|hgt|ht|h"}
    return {side: (f"{whose}? ({words}) {whose}?",) for side, words in names.items()}


_DEGREES = "(deg|degrees|dd|decimal|wgs 84)?"
_PLACE: Words = {
    "lat": (f"({_WHOSE}|gps|geo|address)* (latitude|lat) {_DEGREES}",),
    "lon": (f"({_WHOSE}|gps|geo|address)* (longitude|long|lon|lng) {_DEGREES}",),
    "x": ("x (coord|coordinate)|easting",),
    "y": ("y (coord|coordinate)|northing",),
}
_THEIR_TIME = f"((customer|cust|client) {_TIME})? {_TIME}*"
_WINDOW: Words = {
    "from": (
        f"{_THEIR_TIME} (from|start|begin|earliest|opens?|opening|open from|not before|after) {_TIME}* (hh mm)?",
        "ready time",
    ),
    "to": (
        f"{_THEIR_TIME} (to|end|until|till|closes?|closing|open (to|until)|not after|before) {_TIME}* (hh mm)?"
        f"|{_TIME}+ (latest|by)|latest {_TIME}+",
        "due (time|by)|deadline",
    ),
}
_STATUS: Words = {
    "status": ("(sales)? (order|line|order line|delivery|shipment|job) (status|state)",),
    "cancelled": ("(is|order|line)? (cancelled|canceled|void|voided) (flag|y per n)?",),
}
_STOP: Words = {
    **_STATUS,
    **_PLACE,
    **_WINDOW,
    "coordinates": ("(gps|geo)? (coordinates|coords)|gps|geocode|(lat|latitude) (per)? (lon|lng|long|longitude)",),
    "window": (f"{_TIME}* (window|slot)|(delivery|opening|receiving) (hours|times)",),
    "service": (
        "(service|svc|unload|unloading|offload|dwell|handling|stop|drop|visit|on site) (time|duration)"
        "|service|unload|unloading|dwell|time (on site|at stop|at door|per stop|per drop)",
        "duration",
    ),
    "vehicle_types": (f"(allowed|permitted) {_VEHICLE} (s|types?)?|{_VEHICLE} (s|types?)? allowed",),
    "vehicle": (
        f"(locked|lock|fixed|required|forced|dedicated|mandatory|only) (to)? {_DRIVEN}|{_DRIVEN} (lock|locked)"
        f"|must (go on|use) {_DRIVEN}",
    ),
    "usual_vehicle": (f"(usual|preferred|regular|default|normal|standard) {_DRIVEN}",),
    "position": (
        "(stop|drop|route) position|position (in|on) route|stop order|first (or|per)? last (stop|drop|delivery)?",
    ),
    "first_stop": ("(is|must be)? first (stop|drop|call)|(deliver|must be) first",),
    "last_stop": ("(is|must be)? last (stop|drop|call)|(deliver|must be) last",),
    "together_with": (f"(deliver|ship|keep|load)? together with|(deliver|ship) with|same ({_VEHICLE}|route) as",),
    "before": (f"(deliver|serve|visit)? before ({_CUSTOMER}|{_SITE}) {_NO}?|(comes|goes|serve|visit) before|precedes",),
    "site": (f"(shared|same|common) (site|address|location) {_NO}?|(site|address|location|stop) (group|label)",),
    "priority": ("(order|delivery|customer) priority",),
    "skip_cost": ("skip cost",),
    "lateness_cost": ("(lateness|late) (cost|penalty) (pertime)?",),
}
_COUNT = "(quantity|qty|qnty|count)"
_PIECES = "(units|items|cases|cartons|ctns|pieces|pcs|packs|packages|parcels|boxes|colli)"
_AMOUNTS: Words = {
    "count": (
        f"(order|ordered|ord|line|item|case|ship|shipped|delivery|total)? {_COUNT} (ordered|ord|shipped|to ship"
        f"|to deliver|{_PIECES})?|(no|number|num|total|order)? (of)? {_PIECES} (ordered|shipped)?"
        f"|(unit|piece|carton|package|parcel|box) {_COUNT}",
    ),
    "unit_weight": (_each(_WEIGHT), f"net {_ITEM} {_WEIGHT}|{_ITEM} net {_WEIGHT}"),
    "unit_volume": (_each(_VOLUME),),
    "weight": (
        f"(gross)? {_LINE}? (gross)? {_WEIGHT} (gross|total|per line)?",
        f"{_LINE}? net {_WEIGHT}|{_WEIGHT} net",
    ),
    "volume": (f"{_LINE}? {_VOLUME} (total|per line)?",),
}
_SKU = f"sku {_NO}?|(item|product|prod|article|art|stock|part|material|variant|lineitem) ({_NO}|sku)"
_ZONE = "(temp|temperature|storage) (zone|class|band|regime|type|group)?|pallet type|chamber"
_PACKED = "(item|unit|box|carton|case|pack|package|pkg|parcel|product|packed)"

_BACK = "(collect|collection|collected|return|returns|returned|pickup|backhaul)"


def _collected(noun: str) -> tuple[str, ...]:
    return (f"{_BACK} {noun}|{noun} (to|for)? {_BACK}",)


_COLLECTION: Words = {
    "collect.weight": _collected(_WEIGHT),
    "collect.volume": _collected(_VOLUME),
    "collect.to": (f"transfer to ({_CUSTOMER}|{_SITE})? {_NO}?",),
}
_IS_COLLECTED = (f"is {_BACK}|{_BACK} (line|flag)",)
_TURN = "(rotate|rotation|turn|turning)"
_MARKS: Words = {
    "fragile": ("is fragile|fragile (y per n|flag)",),
    "this_way_up": ("this (way|side) up|keep upright|upright (only)?|(do not|don t|no) (tip|tilt)",),
    "rotate": (f"(is)? (rotatable|turnable)|(can|may|allow) {_TURN}|{_TURN} allowed",),
    "do_not_turn": (f"(do not|don t|no) {_TURN}|(non|not) rotatable|fixed orientation",),
    "stackable": ("(is)? stackable",),
    "do_not_stack": ("(do not|don t|no) stack|no stacking|(non|not|un) stackable|top (load)? only",),
    "floor_only": ("(on)? (floor|bottom) (load|loaded)? only|(must be|must stand|keep) on (the)? floor",),
    "max_top_load": (
        f"{_MOST}? (top|stack|stacking) load (limit)?|{_MOST} (load|{_WEIGHT}) on top"
        f"|{_MOST} (top|stack|stacking) {_WEIGHT}|(top|stack|stacking) {_WEIGHT} limit",
    ),
}

CUSTOMERS: Words = {
    "id": (f"{_SITE} {_NO}", f"{_CUSTOMER} {_NO}|account|acct", f"{_SITE}|client|code", f"{_WHOSE}? name"),
    **_STOP,
    "weight": (f"(order|total|gross|delivery)* {_WEIGHT}",),
    "volume": (f"(order|total|delivery)* {_VOLUME}",),
    **_COLLECTION,
}
ORDERS: Words = {
    "customer": CUSTOMERS["id"],
    "product": (_ZONE, "zone|product (group|type|class)"),
    "type": (_SKU, "item|article|product|box"),
    **_AMOUNTS,
    **_STATUS,
}
EXPORT: Words = {
    "customer": (f"{_SITE} {_NO}", f"{_CUSTOMER} {_NO}|account|acct", f"{_CUSTOMER}|{_SITE}|id"),
    **_STOP,
    "product": (_ZONE, "product", "zone|category|(product|item) (group|type|class|category)"),
    "type": ("box type", "type"),
    **_AMOUNTS,
    "pallets": (f"(no|number|num|total|full)? (of)? (pallets|plts|cages|roll cages)|pallet {_COUNT}",),
    "order_weight": (f"(total)? (order|shipment|consignment|delivery) (total|gross)? {_WEIGHT}",),
    "order_volume": (f"(total)? (order|shipment|consignment|delivery) (total)? {_VOLUME}",),
    **_sides(_PACKED),
    "depth": (f"{_PACKED}? (depth|d)",),
    "size": (f"{_PACKED}? (dimensions|dims) (l x w x h)?|l x w x h",),
    "weight_unit": (f"{_WEIGHT} (units?|uom|unit of measure)|unit of {_WEIGHT}",),
    "volume_unit": (f"{_VOLUME} (units?|uom|unit of measure)|unit of {_VOLUME}",),
    "length_unit": ("(length|size|dim|dims|dimensions?) (units?|uom|unit of measure)|unit of (length|dimension)",),
    "delivery_date": ("(requested|planned)? (delivery|deliver|del|ship|shipping|due|dispatch) (date|day|on)",),
    "collect": _IS_COLLECTED,
    **_COLLECTION,
    "collect.count": _collected(f"({_COUNT}|{_PIECES})"),
    "collect.pallets": _collected("(pallets|plts|cages|roll cages)"),
    **_MARKS,
}
VEHICLES: Words = {
    "id": (f"{_VEHICLE} (type)? ({_NO}|name|class)?", "name|model|reg|registration"),
    "count": (
        f"((number|no|num|{_COUNT}|vehicles|units) available|(number|no|num) (of)? {_VEHICLE} s|fleet size)"
        "|available|how many",
    ),
    **_sides(_INSIDE),
    "max_weight": (
        f"{_MOST}? (payload|(load|carrying|payload)? capacity|load limit) ({_WEIGHT})?|{_MOST} (load)? ({_WEIGHT}|load)"
        f"|{_WEIGHT} (limit|capacity)",
    ),
    "max_volume": (
        f"{_MOST}? (load|carrying)? capacity ({_VOLUME})?|({_MOST}|{_INSIDE})* {_VOLUME} (limit|capacity)?"
        "|cubic capacity",
    ),
    "fixed_cost": ("(fixed|daily|day|standing) (cost|rate|charge) (per day)?|cost per (day|vehicle)|cost",),
    "distance_cost": ("(running|variable|distance)? (cost|rate)? perdistance|distance cost|cost",),
    "time_cost": ("(driver|labour|labor|time)? (cost|rate|wage)? perduration|time cost",),
    "overtime_cost": ("overtime (cost|rate) (perduration)?",),
    "shift": ("(working|shift) hours",),
    "shift.from": ("shift (start|begin|from) (time)?|start time|available from",),
    "shift.to": ("shift (end|finish|to|until) (time)?|(end|finish) time|available (to|until)",),
    "max_duration": (f"{_MOST} (duty|shift|working|work|route)? (time|duration)|{_MOST} (duty|shift)",),
    "max_driving": (f"{_MOST} (drive|driving) (time)?",),
    "door_width": ("(rear)? door (opening|aperture)? width",),
    "door_height": ("(rear)? door (opening|aperture)? height",),
    "max_distance": (f"{_MOST} distance|range",),
    "max_stops": (f"{_MOST} (stops|drops)",),
    "max_trips": (f"{_MOST} (trips|runs)",),
    "reload_time": ("(reload|reloading|turnaround) (time)?",),
}
PALLET_TYPES: Words = {
    "product": (f"{_ZONE}|zone|product (group|type|class)",),
    **_sides("(pallet|cage)"),
    "max_weight": (f"{_MOST} (load|{_WEIGHT})|{_WEIGHT} (limit|capacity)|capacity|payload",),
    "max_volume": (f"{_MOST} {_VOLUME}|{_VOLUME} (limit|capacity)|capacity",),
    "max_height": (f"{_MOST} (load|build|goods)? height|(load|build) height (limit)?|height limit",),
    "overhang": (f"({_MOST}|allowed)? overhang (allowed)?",),
    "tare": (f"tare {_WEIGHT}?|(empty|own) {_WEIGHT}",),
}
BOX_TYPES: Words = {
    "id": (_SKU, "item|article|product|box|code", "name"),
    **_sides(_PACKED),
    "weight": (f"(gross)? {_WEIGHT}|{_each(_WEIGHT)}",),
    **_MARKS,
}
TABLES: dict[str, Words] = {
    "customers": CUSTOMERS,
    "orders": ORDERS,
    "export": EXPORT,
    "vehicles": VEHICLES,
    "pallet_types": PALLET_TYPES,
    "box_types": BOX_TYPES,
    "depots": {"id": (f"(depot|warehouse|site) ({_NO}|name)?", "name"), **_PLACE, **_WINDOW},
    "breaks": {"vehicle_type": (f"{_VEHICLE} (type)?",), **_WINDOW, "duration": ("(break)? (length|duration)",)},
    "traffic": _WINDOW,
    "named_vehicles": {
        "name": (
            f"{_VEHICLE}? (reg|registration|(licence|license|number)? plate) (no|number)?",
            f"{_VEHICLE} ({_NO}|name)?",
        ),
        "vehicle_type": (f"{_VEHICLE} (type|class)",),
        "driver": ("(usual|regular|default)? driver (name)?",),
    },
}

DETAILS: Words = {
    "name": (f"({_WHOSE}|company|business|trading)? name|company", f"{_CUSTOMER}|{_SITE}"),
    "address": (f"{_WHOSE}? (full|street)? (address|addr|street) (line)? 1?", "deliver to|ship to"),
    "postcode": (f"{_WHOSE}? (post code|postal code|zip|zip code|zip per postal code)",),
    "phone": (f"{_WHOSE}? (phone|telephone|tel|mobile|cell) (no|number)?|contact (no|number)",),
    "notes": (f"({_WHOSE}|driver|special|order)? (notes?|instructions?|comments?|remarks?)",),
    "order": (
        f"(sales)? (order|ord) {_NO}?|so {_NO}",
        f"(invoice|delivery|delivery note|shipment|consignment|document|doc|job|po) {_NO}|invoice|reference|ref|po",
    ),
    "sku": (_SKU, "item|article|material|product"),
    "description": (
        "(item|product|article|material|sku|goods|line)? (description|desc|descr)|(item|product|article|lineitem) name",
        "item|article|product|goods",
    ),
    "driver": ("driver (name)?",),
}
