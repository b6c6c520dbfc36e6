"""Loading a volume's kernels into SpiceyPy."""

from __future__ import annotations

import os
from pathlib import Path

import spiceypy


def load(volume: Path, fallback: Path | None = None) -> None:
    """Replaces the loaded kernels. CSPICE reads their paths from the working directory."""
    before = Path.cwd()
    spiceypy.kclear()
    if fallback:
        # Of two kernels that cover a time, the one loaded last is used.
        spiceypy.furnsh(str(fallback))
    os.chdir(volume)
    try:
        spiceypy.furnsh("kernels.tm")
    finally:
        os.chdir(before)
