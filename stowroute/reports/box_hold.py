"""One vehicle's hold, in three dimensions."""

from typing import Any

import numpy as np
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from stowroute.reports.blocks import Block, seams
from stowroute.reports.box_views import FACES, far_to_near
from stowroute.reports.colours import rgb
from stowroute.reports.tours import Tour

KEY = "Boxes are coloured and numbered by stop. Fragile boxes are hatched. The green frame is the door."
MOST_LABELS = 60
MOST_LAYERS = 1500  # pieces that are painted one by one. More go in one collection, which sorts them roughly
LETTER = 0.05  # the room that a figure takes, as a share of the hold's longest side


def draw(axes: Any, tour: Tour, leg: int = 0) -> None:
    """As it is after so many stops."""
    vehicle = tour.vehicle
    hold = np.array([vehicle.length, vehicle.width, vehicle.height], float)
    axes.computed_zorder = False
    axes.set_proj_type("ortho")
    axes.view_init(elev=24, azim=-52)
    pieces = tour.blocks_on(leg)
    pieces = [pieces[at] for at in far_to_near([block for block, _ in pieces])]
    if len(pieces) > MOST_LAYERS:
        sides = [_sides(block, tour.colours[stop]) for block, stop in pieces]
        faces, shades = ([entry for own in sides for entry in own[part]] for part in (0, 1))
        axes.add_collection3d(Poly3DCollection(faces, facecolors=shades, linewidths=0, zorder=3, rasterized=True))
    for layer, (block, stop) in enumerate(pieces if len(pieces) <= MOST_LAYERS else (), 3):
        faces, shades = _sides(block, tour.colours[stop])
        hatch = "xx" if tour.day.box_types[block.box.type].fragile else None
        solid = Poly3DCollection(
            faces, facecolors=shades, edgecolors="black", linewidths=0.4, hatch=hatch, zorder=layer, clip_on=False
        )
        axes.add_collection3d(solid)
        if block.number > 1 and (lines := [line for face, _ in FACES for line in seams(block, face)]):
            axes.add_collection3d(
                Line3DCollection(lines, colors="black", linewidths=0.15, zorder=layer + 0.2, clip_on=False)
            )
        if len(pieces) <= MOST_LABELS and min(block.length / len(str(stop + 1)), block.height) >= LETTER * hold.max():
            plate, middle = {"facecolor": shades[0], "linewidth": 0, "pad": 1}, np.mean(faces[2], axis=0)
            axes.text(*middle, str(stop + 1), ha="center", va="center", zorder=layer + 0.5, bbox=plate)
    door = np.array([*FACES[1][0], FACES[1][0][0]]) * hold
    axes.plot(*door.T, color="tab:green", linewidth=2, zorder=len(pieces) + 4, clip_on=False)
    axes.set(xlim=(0, hold[0]), ylim=(0, hold[1]), zlim=(0, hold[2]), xlabel="from the cab")
    axes.set_box_aspect(hold, zoom=1.05)
    axes.tick_params(labelsize=6, pad=0)
    axes.locator_params(nbins=4)


def _sides(block: Block, colour: str) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The faces that show, and the shade of each."""
    low, size, light = np.array(block[:3]), np.array(block[3:6]), np.array(rgb(colour))
    return [low + size * corners for corners, _ in FACES], [light * shade for _, shade in FACES]
