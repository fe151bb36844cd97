"""The plot of distance against a priced amount."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stowroute.formats.saving import PathLike, write_bytes
from stowroute.instances.instance import Instance
from stowroute.instances.plan import Plan
from stowroute.instances.prices import PRICES
from stowroute.reports import doubts, images
from stowroute.reports.summary import priced_label
from stowroute.reports.wording import counted, visible, with_unit


def draw(instance: Instance, vary: str, priced: Sequence[tuple[float, Plan]], path: PathLike) -> None:
    amount = PRICES[vary].amount
    with images.styled():
        doubted = doubts.for_picture(doubts.doubts_of(instance), 100)
        figure = Figure(figsize=(7, 4.5 + 0.14 * len(doubted)), layout="constrained")
        if doubted:
            figure.suptitle("\n".join(doubted), x=0.02, ha="left", fontsize=8, color=doubts.COLOUR)
        axes = figure.add_subplot()
        for vehicles in sorted({plan.vehicles for _, plan in priced}):
            points = [(amount(plan), plan.distance) for _, plan in priced if plan.vehicles == vehicles]
            axes.plot(*zip(*points, strict=True), "o-", label=counted(vehicles, "vehicle"))
        for price, plan in priced:
            axes.annotate(f"price {price:g}", (amount(plan), plan.distance), (5, 5), textcoords="offset points")
        axes.set(
            xlabel=priced_label(instance, vary),
            ylabel=with_unit("distance", instance.units.distance),
            title=visible(instance.name or ""),
        )
        axes.xaxis.set_major_locator(MaxNLocator(integer=vary == "mixed_order"))
        axes.margins(0.12)
        axes.legend()
        write_bytes(path, images.rendered(figure, images.format_of(path)))
