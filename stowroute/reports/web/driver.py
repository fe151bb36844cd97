"""A phone page for each driver: one vehicle with all its trips.

The page is made of that vehicle's data alone, so nothing of another route or customer, and no cost, is even hidden in
it. Its template is not given the day.
"""

import io
import re
import zipfile
from collections.abc import Sequence

from stowroute.reports.tours import Day, Tour
from stowroute.reports.web import assets
from stowroute.reports.web.overview import by_vehicle, label_of, own_overview
from stowroute.reports.web.scenes import own_scene


def driver_page(trips: Sequence[Tour]) -> bytes:
    """`trips` are one of `by_vehicle`."""
    day = trips[0].day
    data = {"day": own_overview(trips), "scenes": [own_scene(tour, trips) for tour in trips]}
    return assets.filled("driver", title=day.title, who=label_of(trips[0]), is_broken=bool(day.faults), data=data)


def render(day: Day) -> bytes:
    """All the pages, in a zip file."""
    vehicles = by_vehicle(day)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for number, trips in enumerate(vehicles, 1):
            # Only letters and digits, so that no name leads out of the folder. The number keeps like names apart.
            words = re.findall(r"[^\W_]+", re.sub(r"#\d+ ", "", label_of(trips[0])))
            entry = zipfile.ZipInfo(f"{number:0{len(str(len(vehicles)))}}-{'-'.join(words)[:50]}.html")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, driver_page(trips), zipfile.ZIP_DEFLATED)
    return file.getvalue()
