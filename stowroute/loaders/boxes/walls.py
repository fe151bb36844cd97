"""The walls pattern: each box wholly on one box, stacks side by side in walls, a customer's walls adjoining."""

from stowroute.jit.compiling import compiled, inlined
from stowroute.jit.records import Table
from stowroute.loaders.boxes.clearance import NOWHERE
from stowroute.loaders.boxes.rules import Placed


@inlined
def _on_one_box(placed: Table[Placed], level: int) -> int:
    box, following = placed[level], NOWHERE
    for index in range(level - 1, -1, -1):
        other = placed[index]
        if other.front <= box.x:
            break
        if other.top == box.z and other.y <= box.y and box.right <= other.right and box.far <= other.far:
            following = other.x if other.x < following else following
    return max(following, box.x)


@compiled
def walled_from(placed: Table[Placed], level: int) -> int:
    """The `x` of row `level` if the pattern allows its place; else the next `x` that it might. Notes its wall."""
    box, front = placed[level], placed[level - 1].front if level else 0
    following = _on_one_box(placed, level) if box.z else box.x
    if following != box.x:
        return following
    box.wall, box.wall_x, box.wall_far = -1 if front else 0, box.x, box.far
    for index in range(level - 1, -1, -1):
        other = placed[index]
        if other.boxes and other.wall_x <= min(box.x, front - 1) < other.wall_far:
            box.wall = other.wall + (box.x >= front)
            if box.x < front:
                deepens_last = other.wall_far == front and box.x == other.wall_x
                if box.far > other.wall_far and not deepens_last:
                    return other.wall_far
                box.wall_x, box.wall_far = other.wall_x, max(other.wall_far, box.far)
            break
    if box.wall < 0:  # in a gap between walls
        return front
    box.first_wall = box.last_wall = box.wall
    for index in range(level - 1, -1, -1):
        other = placed[index]
        if other.boxes and other.customer == box.customer:
            if not other.first_wall - 1 <= box.wall <= other.last_wall + 1:
                return box.wall_far if box.wall < other.first_wall else NOWHERE
            box.first_wall, box.last_wall = min(other.first_wall, box.wall), max(other.last_wall, box.wall)
            break
    return box.x
