"""How much memory the buffers may take."""

import contextlib
import sys
from pathlib import Path

import psutil

from graingraph import limits

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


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
