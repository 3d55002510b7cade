"""A train's braking, stepped through time from the file's own figures."""

G = 9.80665
STEP_S = 0.01


def rate_at(written, speed_mps):
    rows = written if isinstance(written, list) else [[0, written]]
    return [rate for k, (kmh, rate) in enumerate(rows) if k == 0 or kmh < speed_mps * 3.6][-1]


def felt_permille(data, head_m, length_m):
    slopes = data.get("gradients", [])
    if data.get("gradient_at") == "head":
        return sum(s["permille"] for s in slopes if s["from_m"] <= head_m < s["to_m"])
    on_m = (min(head_m, s["to_m"]) - max(head_m - length_m, s["from_m"]) for s in slopes)
    return sum(s["permille"] * max(0, m) for s, m in zip(slopes, on_m, strict=True)) / length_m


def heads_m(data, name, brake, head_m, speed_mps, waits_s=0.0):
    """At every step, until it stands."""
    stock = data["stock"][name]
    found = [head_m + speed_mps * STEP_S * k for k in range(round(waits_s / STEP_S) + 1)]
    while speed_mps > 0:
        permille = felt_permille(data, found[-1] + speed_mps * STEP_S / 2, stock["length_m"])
        pull = G * permille / 1000 / stock.get("rotating_mass_factor", 1)
        after_mps = max(0, speed_mps - (rate_at(stock[brake], speed_mps) + pull) * STEP_S)
        found.append(found[-1] + (speed_mps + after_mps) / 2 * STEP_S)
        speed_mps = after_mps
    return found
