"""The vehicles' timelines, as a figure."""

from matplotlib.axes import Axes

from stowroute.reports import timeline
from stowroute.reports.tours import Day
from stowroute.reports.wording import cut, visible

THICKNESS = 0.8  # of a line, as a share of its row


def draw(axes: Axes, day: Day) -> None:
    first, last = timeline.extent(day)
    for row, vehicle in enumerate(day.fleet):
        bars = timeline.bars(vehicle)
        for kind, (top, height) in timeline.BANDS.items():
            edges = [[timeline.percent(t, first, last) for t in (b.start, b.end)] for b in bars if b.kind == kind]
            band = (row + THICKNESS * (top - 0.5), THICKNESS * height)
            axes.broken_barh([(a, max(b - a, 0.1)) for a, b in edges], band, facecolor=timeline.COLOURS[kind])
        for tour in vehicle.tours:
            axes.text(
                timeline.percent(tour.leaves, first, last) + 0.2, row - 0.1, str(tour.number), va="center", size=7
            )
    ticks = timeline.ticks(day, first, last, most=14)
    axes.set_xticks([at for at, _ in ticks], [text for _, text in ticks])
    axes.set_yticks(range(len(day.fleet)), [visible(cut(vehicle.label, 18)) for vehicle in day.fleet])
    axes.set(xlim=(0, 100), ylim=(len(day.fleet) - 0.4, -0.6), xlabel=timeline.KEY, axisbelow=True)
    axes.grid(axis="x", color="0.9")
