"""The bundled study, from the start of the process to the written report."""

from measure import median

result = median("study", "saal")
print(
    f"study saal: {result.output['variants']} variants under {len(result.output['best'])} levels "
    f"in {result.wall_s:.1f} s, {result.peak_mb:.0f} MB"
)
