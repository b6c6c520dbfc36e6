#!/usr/bin/env python3
"""A stand-in for occ-abel: the Abel integral over straight segments, in plain Python."""

import json
import math
import sys
from itertools import pairwise


def log_index(rays: list[tuple[float, float]]) -> float:
    """ln n at the first of the rays, which are (impact, bending) from there upwards."""
    lowest, total = rays[0][0], 0.0
    for (low, below), (high, above) in pairwise(rays):
        slope = (above - below) / (high - low)
        root = math.sqrt(high**2 - lowest**2) - math.sqrt(low**2 - lowest**2)
        angle = math.acosh(high / lowest) - math.acosh(low / lowest)
        total += slope * root + (below - slope * low) * angle
    return total / math.pi


def main() -> None:
    for line in sys.stdin:
        record = json.loads(line)
        samples = [sample for sample in record["samples"] if "bending_rad" in sample]
        samples.sort(key=lambda sample: sample["impact_km"])
        rays = [(sample["impact_km"], sample["bending_rad"]) for sample in samples]
        for index, sample in enumerate(samples):
            sample["refractivity"] = math.expm1(log_index(rays[index:]))
            sample["radius_km"] = sample["impact_km"] / (1 + sample["refractivity"])
        record.setdefault("history", []).append({"tool": "my_abel.py", "version": "1"})
        print(json.dumps(record, allow_nan=False))


if __name__ == "__main__":
    main()
