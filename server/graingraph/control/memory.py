"""The daemon's memory: how much the buffers may take, and that they give it back."""

import contextlib
import ctypes
import sys
from pathlib import Path

import psutil

from graingraph import limits

_M_MMAP_THRESHOLD = -3
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def give_back_freed_memory() -> None:
    """glibc learns to keep freed blocks of up to 32 MB, so many loads would make the daemon grow."""
    if sys.platform == "linux":
        with contextlib.suppress(AttributeError):  # Another C library.
            ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, 2**19)


def default_budget() -> int:
    """A share of the machine's memory, or of a lower cap on this process."""
    caps = [int(psutil.virtual_memory().total)]
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                caps.append(max(0, cap - taken))
        for name in _CONTAINER_LIMITS:
            with contextlib.suppress(OSError, ValueError):
                caps.append(int(Path(name).read_text()))
    return int(min(caps) * limits.MEMORY_SHARE)
