"""A sweep of the bundled corridor on one worker and on two."""

from measure import median

GRID = ("--vary=rules.dwell_s=30:100:10",)

one, two = (median("sweep", "saal", *GRID, f"--workers={count}", runs=1) for count in (1, 2))
assert one.output["rows"] == two.output["rows"]
print(
    f"sweep saal, {one.output['cases']} cases under two levels: {one.wall_s:.1f} s on one worker, "
    f"{two.wall_s:.1f} s on two, {one.wall_s / two.wall_s:.2f} times as fast"
)
