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
    """The pages, in a zip file. One of the changed vehicles alone says in a note which old pages are void."""
    vehicles, revision = by_vehicle(day), day.revision if day.revision and day.revision.changed_only else None
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:

        def add(name: str, content: bytes) -> None:
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)

        if revision:
            add("changes.txt", "".join(f"{line}\n" for line in revision.in_words).encode())
        for number, trips in enumerate(vehicles, 1):
            if revision and not any(tour.is_changed or revision.has_other_trips(tour.route) for tour in trips):
                continue
            # Only letters and digits, so that no name leads out of the folder. The number keeps like names apart.
            words = re.findall(r"[^\W_]+", re.sub(r"#\d+ ", "", label_of(trips[0])))
            add(f"{number:0{len(str(len(vehicles)))}}-{'-'.join(words)[:50]}.html", driver_page(trips))
    return file.getvalue()
