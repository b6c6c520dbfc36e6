"""The machine and the peers' versions, in a sentence."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path


def describe() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory_gib = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    packages = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SpiceyPy", "PyAbel"))
    return (
        f"{model[1] if model else platform.processor()}, {cores} cores, {memory_gib:.0f} GiB, "
        f"{platform.system()} {platform.machine()}; load {os.getloadavg()[0]:.1f} at the start. "
        f"Python {platform.python_version()}, {packages}."
    )
