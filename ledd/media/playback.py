"""Keep frames to their file's clock."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple


class Timed(NamedTuple):
    """A frame, and how long it lasts."""

    data: bytes
    seconds: float


def play(frames: Iterable[Timed], show: Callable[[bytes], None], sleep: Callable[[float], None]) -> None:
    """Show each frame when it is due. One whose time is over is skipped, unless it is the last."""
    due, skipped = None, None
    for data, seconds in frames:
        if due is None:  # the clock starts once a relay has closed and the first frame is on its way
            show(data)
            due = time.monotonic()
        elif time.monotonic() < due + seconds:
            sleep(max(0, due - time.monotonic()))
            show(data)
            skipped = None
        else:
            skipped = data
        due += seconds
    if skipped:
        show(skipped)
    sleep(max(0, (due or 0) - time.monotonic()))
