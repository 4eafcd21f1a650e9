"""The displays of progress on a terminal. Both listen to `ductwise.base.progress`.

They write to standard error, and only if that is a terminal.
"""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ductwise.base.progress import reporting_to
from ductwise.pictures.text import printable
from ductwise.service.cli.terminal import console

# Shorter work ends before a line could be read.
QUIET_SECONDS = 1.0
REFRESH_SECONDS = 0.25


@contextmanager
def progress_line() -> Iterator[None]:
    """Show the latest step and the time so far, for work whose length is not known."""
    if not sys.stderr.isatty():
        yield
        return
    latest = "Working"
    finished = threading.Event()
    started = time.monotonic()

    def on_step(activity: object, done: int | None, total: int | None) -> None:
        nonlocal latest
        text = printable(str(activity))
        if done is not None:
            text += f": {done} of {total}" if total else f": {done}"
        latest = text

    def show_until_finished() -> None:
        from rich.text import Text

        if finished.wait(QUIET_SECONDS):
            return
        with console(stderr=True).status("") as status:
            while True:
                status.update(Text(f"{latest} ({time.monotonic() - started:.0f} s)"))
                if finished.wait(REFRESH_SECONDS):
                    return

    display = threading.Thread(target=show_until_finished, daemon=True)
    display.start()
    try:
        with reporting_to(on_step):
            yield
    finally:
        finished.set()
        display.join()


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show a bar with the time that remains, for work whose steps say `done` of `total`."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.progress import MofNCompleteColumn, Progress

    bar = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )

    def on_step(activity: object, done: int | None, total: int | None) -> None:
        if bar.task_ids:
            bar.update(bar.task_ids[0], completed=done)
        else:
            # What was done before the first step must not count towards the bar's speed.
            bar.add_task(str(activity), total=total, completed=done or 0)

    with bar, reporting_to(on_step):
        yield
