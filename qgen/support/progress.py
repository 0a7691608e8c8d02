"""What the program is busy with, and a bar that shows it on a terminal once work lasts."""

import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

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


def advance(to: int | None = None) -> None:
    _now.done = _now.done + 1 if to is None else to


def track(items: Collection[T], label: str) -> Iterator[T]:
    for done, item in enumerate(items):
        _now.label, _now.done, _now.total = label, done, len(items)
        yield item


class _Painter(threading.Thread):
    """Draws from a thread, so that time spent inside a library shows too."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.finished = threading.Event()
        self._stream = sys.stderr

    def run(self) -> None:
        if self.finished.wait(QUIET_SECONDS):
            return
        from tqdm import tqdm

        with tqdm(file=self._stream, leave=False, bar_format="{desc}") as bar:
            bar.start_t -= QUIET_SECONDS
            while not self.finished.is_set():
                bar.total, bar.n = _now.total, min(_now.done, _now.total or 0)
                bar.bar_format = "{l_bar}{bar}| [{elapsed}]" if _now.total else "{desc} [{elapsed}]"
                bar.set_description_str(_now.label)
                self.finished.wait(0.2)


_painters: list[_Painter] = []


def _start() -> None:
    _painters.append(_Painter())
    _painters[-1].start()


def _stop() -> bool:
    if not _painters:
        return False
    painter = _painters.pop()
    painter.finished.set()
    painter.join()
    return True


@contextmanager
def shown() -> Iterator[None]:
    if sys.stderr.isatty() or "ipykernel" in sys.modules:
        _start()
    try:
        yield
    finally:
        _stop()


@contextmanager
def paused() -> Iterator[None]:
    """Clear the bar while a result is printed."""
    was_shown = _stop()
    yield
    if was_shown:
        _start()
