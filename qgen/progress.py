"""What the program is busy with, and a bar that shows it on a terminal once work lasts."""

import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from qgen.errors import log

T = TypeVar("T")
QUIET_SECONDS = 2.0


@dataclass
class _Stage:
    label: str = "working"
    done: int = 0
    total: int | None = None


_now = _Stage()


def stage(label: str, total: int | None = None) -> None:
    _now.label, _now.done, _now.total = label, 0, total


def advance() -> None:
    _now.done += 1


def advance_to(done: int) -> None:
    _now.done = done


def track(items: Collection[T], label: str) -> Iterator[T]:
    for done, item in enumerate(items):
        _now.label, _now.done, _now.total = label, done, len(items)
        yield item


@contextmanager
def shown() -> Iterator[None]:
    """Draw from a thread, so that time spent inside a library shows too."""
    finished = threading.Event()
    painter = threading.Thread(target=_paint, args=(finished,), daemon=True)
    if sys.stderr.isatty():
        painter.start()
    try:
        yield
    finally:
        finished.set()
        if painter.is_alive():
            painter.join()


def _paint(finished: threading.Event) -> None:
    if finished.wait(QUIET_SECONDS):
        return
    from tqdm import tqdm

    def clear_before_message(_record: object) -> bool:
        bar.clear()
        return True

    with tqdm(leave=False, bar_format="{desc} [{elapsed}]") as bar:
        bar.start_t -= QUIET_SECONDS
        log.addFilter(clear_before_message)
        while True:
            bar.total, bar.n = _now.total, min(_now.done, _now.total or 0)
            bar.bar_format = "{l_bar}{bar}| [{elapsed}]" if _now.total else "{desc} [{elapsed}]"
            bar.set_description_str(_now.label)
            if finished.wait(0.2):
                break
        log.removeFilter(clear_before_message)
