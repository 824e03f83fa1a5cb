import re
import resource
from pathlib import Path


def peak_megabytes():
    """Linux's own figure where there is one: ru_maxrss can carry over the parent's size from before the exec."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
