import random
from itertools import combinations, product

import pytest
from builders import cycle, line, models

from vcplan import InfeasibleError, InputError
from vcplan.planning.requirements import Requirements, transfer_pairs
from vcplan.planning.variants import all_variants, count_variants

FIVE = line(0, 3000, 6000, 9000, 12_000)


def pairs_without_direct_train(variant):
    served = sorted({station for stops in variant for station in stops})
    return sum(not any(a in s and b in s for s in variant) for a, b in combinations(served, 2))


@pytest.mark.parametrize("seed", range(20))
def test_enumeration_equals_filtering_every_subset(seed):
    rng = random.Random(seed)
    free, fixed = rng.randint(2, 3), rng.choice([(0, 4), (0, 2, 4)])
    calls, closable, most = (
        rng.randint(0, 2),
        rng.sample([1, 2, 3], rng.randint(0, 3)),
        rng.randint(0, 2),
    )
    limit = rng.choice([None, 0, 1])
    require = {
        "calls_per_station": calls, "may_close": ["ABCDE"[s] for s in closable],
        "max_closed": most, "max_transfer_pairs": limit,
    }  # fmt: skip
    patterns = cycle(["ABCDE"[s] for s in fixed], *["choose"] * free, require=require)
    subsets = [(0, *minor, 4) for size in range(4) for minor in combinations((1, 2, 3), size)]
    covering = []
    for chosen in product(subsets, repeat=free):
        counts = [sum(s in stops for stops in (fixed, *chosen)) for s in range(5)]
        short = [s for s in range(5) if counts[s] < calls]
        if len(short) <= most and all(s in closable and not counts[s] for s in short):
            covering.append((fixed, *chosen))
    found = Requirements(*models(FIVE, patterns))
    assert count_variants(found) == len(covering)
    assert list(map(transfer_pairs, covering)) == list(map(pairs_without_direct_train, covering))
    allowed = [v for v in covering if limit is None or pairs_without_direct_train(v) <= limit]
    assert sorted(all_variants(found)) == sorted(allowed)


@pytest.mark.parametrize(
    ("trains", "require", "clashing"),
    [
        (["choose"], {"calls_per_station": 2}, "calls_per_station"),
        (["major"], {"may_close": ["B", "C", "D"]}, "max_closed"),
        ([["A", "B", "C"], ["C", "D", "E"]], {"max_transfer_pairs": 3}, "max_transfer_pairs"),
    ],
)
def test_requirements_that_clash_are_named(trains, require, clashing):
    with pytest.raises(InfeasibleError, match=clashing) as refused:
        all_variants(Requirements(*models(FIVE, cycle(*trains, require=require))))
    assert clashing in refused.value.clashing


def test_a_train_too_long_for_a_platform_passes_unless_it_is_needed_there():
    corridor = line(0, {"at_m": 3000, "platform_m": 250}, 6000)
    long, require = {"stops": "choose", "units": 2}, {"calls_per_station": 1}
    found = Requirements(*models(corridor, cycle(long, "choose", require=require)))
    assert all_variants(found) == [((0, 2), (0, 1, 2))]
    assert "T1 is too long for the platform at B" in next(found.notes())
    with pytest.raises(InputError, match="train T1 is 400 m long, but the platform at B is 250 m"):
        all_variants(Requirements(*models(corridor, cycle(long, require=require))))
