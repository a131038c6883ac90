"""Python's garbage collector, which left to itself takes a sixth of a short command's time."""

import atexit
import gc


def collect_seldom() -> None:
    """Libraries and records are many small objects that live to the end, so searching them frees nothing."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
