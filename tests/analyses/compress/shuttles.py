"""Timetables for both directions, with times worked out by hand.

The train does 20 m/s, and loses 20 s in starting and 12.5 s in stopping. A route is free 4 s after
a train has cleared it, and set 9 s later.
"""

from builders import platforms, rows, single_track

ROUTE_S = 13


def run_s(length_m):
    return length_m / 20 + 32.5


def train(name, leaves_s, codes, leg_s, track=None, waits_s=None, **more):
    """It calls everywhere, for 30 s unless `waits_s` has the station."""
    visits = [(codes[0], leaves_s - 30, leaves_s)]
    for code in codes[1:]:
        arrival_s = visits[-1][2] + leg_s
        visits.append((code, arrival_s, arrival_s + (waits_s or {}).get(code, 30)))
    direction = "out" if codes[0] < codes[-1] else "return"
    tracks = track if isinstance(track, dict) else dict.fromkeys(codes, track)
    placed = [(*visit, tracks.get(visit[0])) for visit in visits]
    return rows(name, *placed, direction=direction, **more)


ONE_STRETCH = single_track(platforms(0), platforms(8000))
WITH_A_LOOP = single_track(platforms(0), platforms(4000), platforms(8000))


def over_one_stretch(period_s=1800, back_s=700, **more):
    return [
        *train("up", 100, "AB", run_s(8000), "1", period_s=period_s, **more),
        *train("down", back_s, "BA", run_s(8000), "2", period_s=period_s, **more),
    ]


def crossing_at_the_loop(period_s=1800, wait_s=30):
    return [
        *train("up", 100, "ABC", run_s(4000), "1", {"B": wait_s}, period_s=period_s),
        *train("down", 100, "CBA", run_s(4000), "2", {"B": wait_s}, period_s=period_s),
    ]
