"""Distances on the globe, and along a shape."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from vcplan.model.base import EARTH_RADIUS_M

Point = tuple[float, float]  # latitude and longitude

METRES_PER_DEGREE = EARTH_RADIUS_M * math.pi / 180


def straight_m(a: Point, b: Point) -> float:
    lat_a, lat_b, across = math.radians(a[0]), math.radians(b[0]), math.radians(b[1] - a[1])
    half = (
        math.sin((lat_b - lat_a) / 2) ** 2
        + math.cos(lat_a) * math.cos(lat_b) * math.sin(across / 2) ** 2
    )
    return METRES_PER_DEGREE * math.degrees(2 * math.asin(min(1.0, math.sqrt(half))))


def along_shape_m(shape: Sequence[Point], points: Sequence[Point]) -> list[tuple[float, float]]:
    """For points in order, how far along the shape each lies and how far off it.

    They are placed together, so a shape that doubles back cannot put them out of order.
    """
    scale = METRES_PER_DEGREE * np.array([1, math.cos(math.radians(points[0][0]))])
    corners = np.array(shape) * scale
    steps = np.diff(corners, axis=0)
    lengths_m = np.array([straight_m(a, b) for a, b in pairwise(shape)])
    offsets = (np.array(points) * scale)[:, None] - corners[:-1]
    shares = np.clip((offsets * steps).sum(axis=2) / np.maximum((steps**2).sum(axis=1), 1e-9), 0, 1)
    off_m = np.linalg.norm(offsets - shares[:, :, None] * steps, axis=2)
    totals_m = off_m.copy()
    for k in range(1, len(points)):
        totals_m[k] += np.minimum.accumulate(totals_m[k - 1])
    found, segment = [], len(steps) - 1
    for k in reversed(range(len(points))):
        segment = int(totals_m[k, : segment + 1].argmin())
        at_m = lengths_m[:segment].sum() + shares[k, segment] * lengths_m[segment]
        found.append((float(at_m), float(off_m[k, segment])))
    return found[::-1]
