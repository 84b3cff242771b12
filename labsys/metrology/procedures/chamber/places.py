"""How many sensors a working space needs, and where they usually go."""

from collections.abc import Sequence
from itertools import product
from math import ceil, prod
from typing import NamedTuple

from labsys.metrology.noise import NOISE, exceeds

MAX_SENSORS = 1000
# The working space stops a tenth of each side short of the walls (IEC 60068-3-5).
NEAR, MIDDLE, FAR = 0.1, 0.5, 0.9
# A sensor is in a corner if it is within this much of each side from the three walls that meet there.
CORNER = 0.25
GRID_METRES = 1.0
SECOND_SENSOR_METRES = 0.03

Triple = tuple[float, float, float]


class Spot(NamedTuple):
    """`at` is from the left wall, the door and the floor, as fractions of width, depth and height."""

    name: str
    at: Triple


def _grid_counts(volume: float, sides: Triple | None) -> list[int]:
    return [ceil((FAR - NEAR) * side / GRID_METRES - NOISE) + 1 for side in sides or [volume ** (1 / 3)] * 3]


def sensors_needed(volume: float, sides: Triple | None, grid: bool) -> int:
    if exceeds(2, volume):
        return 9
    if exceeds(volume, 20):
        return max(16, prod(_grid_counts(volume, sides)))
    return max(9, prod(_grid_counts(volume, sides))) if grid else 15


def corners_missed(positions: Sequence[Triple | None], sides: Triple | None, volume: float | None) -> int:
    """How many of the eight corners certainly have no sensor. One of unknown position may be in any."""
    known = [position for position in positions if position]
    unknown = len(positions) - len(known)
    if not known or (unknown and not sides):
        return 0
    origin = [0.0, 0.0, 0.0]
    if not sides:
        # The box around the sensors stands in for the working space, unless it is too small to be that.
        x, y, z = extents = [max(axis) - min(axis) for axis in zip(*known, strict=True)]
        if not all(extents) or exceeds((volume or 0) * (1 - 2 * CORNER) ** 3, prod(extents)):
            return 8
        sides = (x / (FAR - NEAR), y / (FAR - NEAR), z / (FAR - NEAR))
        origin = [min(axis) - NEAR * side for axis, side in zip(zip(*known, strict=True), sides, strict=True)]
    reached = set()
    for position in known:
        parts = [(at - start) / side for at, start, side in zip(position, origin, sides, strict=True)]
        if not any(exceeds(min(part, 1 - part), CORNER) for part in parts):
            reached.add(tuple(part > MIDDLE for part in parts))
    return max(0, 8 - len(reached) - unknown)


def usual_spots(kind: str, volume: float | None, sides: Triple | None, grid: bool) -> list[Spot]:
    """The reference, at the centre, comes first."""
    centre = (MIDDLE, MIDDLE, MIDDLE)
    if kind == "C":
        beside = MIDDLE + min(SECOND_SENSOR_METRES / sides[0] if sides else 0.06, 0.4)
        return [Spot("T1", centre), Spot("T2", (beside, MIDDLE, MIDDLE))]
    needed = sensors_needed(volume, sides, grid) if volume else 9
    if volume and needed > 9 and (grid or needed > 15) and needed < MAX_SENSORS:
        axes = [[NEAR + (FAR - NEAR) * i / (n - 1) for i in range(n)] for n in _grid_counts(volume, sides)]
        nodes = [(round(x, 6), round(y, 6), round(z, 6)) for z, y, x in product(*reversed(axes))]
        others = [node for node in nodes if node != centre]
        return [Spot(f"P{len(others) + 1}", centre), *(Spot(f"P{n}", at) for n, at in enumerate(others, 1))]
    corners = [(x, y, z) for z, y, x in product((NEAR, FAR), repeat=3)]
    spots = [Spot("P9", centre), *(Spot(f"P{n}", at) for n, at in enumerate(corners, 1))]
    if needed > 9:
        walls = [at for at in product((NEAR, MIDDLE, FAR), repeat=3) if at.count(MIDDLE) == 2]
        spots += [Spot(f"P{n}", (x, y, z)) for n, (x, y, z) in enumerate(walls, 10)]
    return spots
