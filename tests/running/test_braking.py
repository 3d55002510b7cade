import random

from pytest import approx

from vcplan.running.braking import braking_distance_m, braking_speed_mps


def test_the_distance_is_the_mean_speed_times_the_time():
    assert braking_distance_m(40.0, 0.5) == approx(20 * 80)
    assert braking_distance_m(40.0, 0.5, to_mps=10) == approx(25 * 60)


def test_the_speed_is_the_inverse_of_the_distance():
    rng = random.Random(0)
    for _ in range(100):
        to_mps, speed_mps = sorted(rng.uniform(0, 90) for _ in range(2))
        rate_mps2 = rng.uniform(0.2, 1.5)
        distance_m = braking_distance_m(speed_mps, rate_mps2, to_mps)
        assert braking_speed_mps(distance_m, rate_mps2, to_mps) == approx(speed_mps)
