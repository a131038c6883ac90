"""Time a whole process, and take its peak memory."""

import os
import subprocess
import sys
import time


def run_python(arguments: list[str], threads: int) -> tuple[float, int]:
    """Return the seconds that it takes, and its peak in bytes."""
    limits = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    # A child's peak starts from its parent's size, so a small process stands between.
    command = [sys.executable, __file__, *arguments]
    done = subprocess.run(command, env=os.environ | limits, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, peak = done.stdout.split()[-2:]
    return float(seconds), int(peak)


if __name__ == "__main__":
    import resource

    start = time.perf_counter()
    subprocess.run([sys.executable, *sys.argv[1:]], check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(time.perf_counter() - start, peak)
