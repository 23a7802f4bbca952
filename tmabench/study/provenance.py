"""The machine and the libraries that a run is made with."""

import contextlib
import platform
import subprocess
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path


@cache
def cpu_model() -> str:
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        for line in Path("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


@cache
def library_versions() -> dict[str, str]:
    libraries = ("numpy", "numba", "llvmlite")
    return {"python": platform.python_version()} | {name: version(name) for name in libraries}
